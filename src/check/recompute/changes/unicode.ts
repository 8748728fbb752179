import { finding } from '../../finding.js';
import { type Change, type Suspect, textChange } from './change.js';

const NON_ASCII = /[^\0-\x7f]/gu;
const BEYOND_LATIN_1 = /[^\0-\xff]/gu;
/** Without the `u` flag, an emoji is two matches. */
const NON_ASCII_UNITS = /[^\0-\x7f]/g;
const BEYOND_LATIN_1_UNITS = /[^\0-\xff]/g;
const FOUR_BYTE = /[^\0-\uffff]/gu;

type Edit = (text: string) => string | Buffer;

function normalizedTo(form: string): Change {
  const normalized = finding(
    'normalized',
    `The password is normalized to Unicode ${form} before it is hashed.`,
    'Nothing, as long as sign-in does the same. It lets a password be typed on different keyboards.',
  );
  return textChange('normalize', normalized, (text) => text.normalize(form));
}

function lost(how: string, ...edits: Edit[]): Change {
  const nonAsciiLost = finding(
    'non-ascii-lost',
    `${how} before the password is hashed, so different passwords get the same hash.`,
    'Turn the password into bytes as UTF-8, naming the encoding instead of relying on a default.',
  );
  return textChange('encode', nonAsciiLost, ...edits);
}

function latin1(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}

function codePointsOf(text: string): number[] {
  return [...text].map((character) => character.codePointAt(0) ?? 0);
}

const QUESTION_MARKS = lost(
  'Characters outside ASCII or Latin-1 become "?"',
  (text) => text.replace(NON_ASCII, '?'),
  (text) => text.replace(NON_ASCII_UNITS, '?'),
  (text) => latin1(text.replace(BEYOND_LATIN_1, '?')),
  (text) => latin1(text.replace(BEYOND_LATIN_1_UNITS, '?')),
  (text) => text.replace(BEYOND_LATIN_1, '?'),
  (text) => text.replace(BEYOND_LATIN_1_UNITS, '?'),
  (text) => Buffer.from(text).map((byte) => (byte < 0x80 ? byte : 0x3f)) as Buffer,
);

const LOW_BYTES = lost(
  'Each character is reduced to its low byte',
  latin1,
  (text) => latin1(text).toString('latin1'),
  (text) => Buffer.from(codePointsOf(text)),
  (text) => Buffer.from(codePointsOf(text)).toString('latin1'),
  (text) => latin1(text).toString(),
  (text) => latin1(text).toString('ascii'),
);

const DROPPED = lost(
  'Characters outside ASCII or Latin-1 are dropped',
  (text) => text.replace(NON_ASCII, ''),
  (text) => text.normalize('NFKD').replace(NON_ASCII, ''),
  (text) => latin1(text.replace(BEYOND_LATIN_1, '')),
);

/** What MySQL's three-byte `utf8` does. */
const EMOJI_LOST = lost(
  'Four-byte characters such as emoji are lost',
  ...['?', '????', '', '\ufffd'].map((mark) => (text: string) => text.replace(FOUR_BYTE, mark)),
  (text) => text.split(FOUR_BYTE)[0] ?? '',
);

/** The probe's letters that have a name in HTML 4, which is the table of PHP's `htmlentities`. */
const NAMED = new Map([
  ['ü', '&uuml;'],
  ['ß', '&szlig;'],
]);

const NUMBERED: ((character: string) => string)[] = [
  (character) => `&#${character.codePointAt(0)};`,
  (character) => `&#x${character.codePointAt(0)?.toString(16).toUpperCase()};`,
  (character) => `&#x${character.codePointAt(0)?.toString(16)};`,
];

const ENTITIES = textChange(
  'entities',
  finding(
    'escaped',
    'Characters outside ASCII are turned into HTML entities before the password is hashed.',
    'Hash the password as it was typed, and escape only text that you put into a page.',
  ),
  (text) => text.replace(NON_ASCII, (character) => NAMED.get(character) ?? character),
  ...NUMBERED.map((entity) => (text: string) => text.replace(NON_ASCII, entity)),
  ...NUMBERED.map(
    (entity) => (text: string) =>
      text.replace(NON_ASCII, (character) => NAMED.get(character) ?? entity(character)),
  ),
  (text) => text.replace(NON_ASCII_UNITS, (unit) => `&#${unit.charCodeAt(0)};`),
  (text) => text.replace(/[\xa0-\xff]|[^\0-\uffff]/gu, (character) => `&#${character.codePointAt(0)};`),
);

/** Nothing is lost, but the fault is in reading our request, so the site's real path has not been shown. */
const MISREAD = textChange(
  'encode',
  finding(
    'mismatch',
    'The request was read as Latin-1, so a password with characters outside ASCII was hashed garbled.',
    'Read the request body as UTF-8.',
  ),
  (text) => Buffer.from(text).toString('latin1'),
);

const NFC = normalizedTo('NFC');
const NFKC = normalizedTo('NFKC');

export const UNICODE_SUSPECTS: Suspect[] = [
  [NFKC],
  [NFC],
  [QUESTION_MARKS],
  [LOW_BYTES],
  [ENTITIES],
  [DROPPED],
  [MISREAD],
  [normalizedTo('NFKD')],
  [normalizedTo('NFD')],
  [EMOJI_LOST],
  ...[NFKC, NFC].flatMap((form) => [QUESTION_MARKS, LOW_BYTES].map((loss) => [form, loss])),
];
