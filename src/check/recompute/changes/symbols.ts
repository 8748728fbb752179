import { finding } from '../../finding.js';
import { type Change, type Suspect, textChange } from './change.js';

const TRIMMED_FINDING = finding(
  'trimmed',
  'Spaces are cut from the ends of the password before it is hashed.',
  'Nothing, as long as sign-in does the same.',
);
const TRIMMED = textChange('trim', TRIMMED_FINDING, (text) => text.trim());
const ONE_END_TRIMMED = textChange(
  'trim',
  TRIMMED_FINDING,
  (text) => text.trimEnd(),
  (text) => text.trimStart(),
);

export function escaped(
  how: string,
  edit: (text: string) => string,
  stage: Change['stage'] = 'escape',
): Change {
  const escapedFinding = finding(
    'escaped',
    `${how} before it is hashed. People are locked out the day the escaping changes.`,
    'Hash the password as it was typed, and escape only text that you put into a page or a query.',
  );
  return textChange(stage, escapedFinding, edit);
}

function htmlEscaped(entities: Record<string, string>): Change {
  const table: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', ...entities };
  return escaped('The password is HTML-escaped', (text) =>
    text.replace(/[&<>"'\\]/g, (character) => table[character] ?? character),
  );
}

export function removed(what: string, pattern: RegExp): Change {
  const stripped = finding(
    'stripped',
    `${what} are removed from the password before it is hashed.`,
    'Leave the password out of input sanitizing: it is hashed, never displayed or put into a query.',
  );
  return textChange('strip', stripped, (text) => text.replace(pattern, ''));
}

const PHP_ENTITIES = htmlEscaped({ '"': '&quot;', "'": '&#039;' });
const PHP_7_ENTITIES = htmlEscaped({ '"': '&quot;' });
const SLASHES_ADDED = escaped('Backslashes are added to the password', (text) =>
  text.replace(/["'\\]/g, '\\$&'),
);
const TAGS_REMOVED = removed('HTML tags', /<[^>]*>/g);
const BACKSLASHES_REMOVED = removed('Backslashes', /\\/g);

/** Each is tried as it is and after trimming, which usually comes with it. */
const EDITS: Suspect[] = [
  [PHP_ENTITIES],
  [htmlEscaped({ '"': '&quot;', "'": '&#39;' })], // Rails, .NET, lodash
  [htmlEscaped({ '"': '&quot;', "'": '&#x27;' })], // Python, Django
  [SLASHES_ADDED],
  [TAGS_REMOVED],
  [PHP_7_ENTITIES],
  [htmlEscaped({ '"': '&#34;', "'": '&#39;' })], // Go, MarkupSafe
  [htmlEscaped({ '"': '&quot;', "'": '&#x27;', '\\': '&#x5C;' })], // validator.js
  [htmlEscaped({ '&': '&#38;', '<': '&#60;', '>': '&#62;', '"': '&#34;', "'": '&#39;' })], // PHP's filter_var
  [htmlEscaped({})],
  [htmlEscaped({ '"': '&quot;', "'": '&apos;' })], // XML
  [BACKSLASHES_REMOVED],
  [BACKSLASHES_REMOVED, PHP_ENTITIES],
  [TAGS_REMOVED, htmlEscaped({ '&': '&', '"': '&#34;', "'": '&#39;' })], // PHP's FILTER_SANITIZE_STRING
  [TAGS_REMOVED, PHP_ENTITIES],
  [removed('Quotes and HTML symbols', /["'&<>]/g)],
  [removed('Quotes, backslashes and HTML symbols', /["'&<>\\]/g)],
  [removed('Angle brackets', /[<>]/g)],
  [removed('Quotes', /["']/g)],
  [removed('Spaces', / /g)],
  [escaped('Single quotes in the password are doubled', (text) => text.replaceAll("'", "''"))],
  [htmlEscaped({ '&': '&#x26;', '<': '&#x3C;', '>': '&#x3E;', '"': '&#x22;', "'": '&#x27;' })],
];

/** Too rare to be worth a second try each. */
const RARE_EDITS: Suspect[] = [
  [ONE_END_TRIMMED],
  [TRIMMED, BACKSLASHES_REMOVED, PHP_7_ENTITIES],
  [htmlEscaped({ '&': '&#x26;', '<': '&#x3c;', '>': '&#x3e;', '"': '&#x22;', "'": '&#x27;' })],
  [htmlEscaped({ '&': '&' })],
  [escaped('Backslashes are added to the password', (text) => text.replace(/['\\]/g, '\\$&'))],
  [escaped('Backslashes are added to the password', (text) => text.replace(/["\\]/g, '\\$&'))],
  [escaped('Backslashes are added to the password', (text) => text.replace(/["']/g, '\\$&'))],
  [removed('Quotes and angle brackets', /["'<>]/g)],
  [removed('Quotes and backslashes', /["'\\]/g)],
  [removed('Single quotes', /'/g)],
  [removed('HTML symbols', /[&<>]/g)],
  [removed('Symbols and spaces', /["'&<>\\ ]/g)],
  [removed('Quotes, angle brackets, backslashes and spaces', /["'<>\\ ]/g)],
  [removed('An angle bracket and everything after it', /<.*/g)],
  [removed('An ampersand and everything after it', /&.*/g)],
];

export const SYMBOL_SUSPECTS: Suspect[] = [
  [TRIMMED],
  ...EDITS.flatMap((edit) => [edit, [TRIMMED, ...edit]]),
  ...RARE_EDITS,
];
