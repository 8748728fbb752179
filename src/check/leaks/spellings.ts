// The byte strings by which a password or a stored string is known, wherever it has been written.
import { createHash } from 'node:crypto';

export type Spelling = [how: string, bytes: Buffer];

const DIGESTS = { md5: 'MD5', sha1: 'SHA-1', sha256: 'SHA-256' };
const LONGEST_CORE = 20;

/** The characters that these bytes alone decide, at each of base64's three offsets and in both alphabets. */
function inBase64(text: string | Buffer): string[] {
  const bytes = Buffer.from(text);
  return [0, 1, 2].flatMap((offset) => {
    const whole = Buffer.concat([Buffer.alloc(offset), bytes]);
    const [start, end] = [Math.ceil((offset * 4) / 3), Math.floor((whole.length * 4) / 3)];
    return [whole.toString('base64').slice(start, end), whole.toString('base64url').slice(start, end)];
  });
}

function inHex(text: string | Buffer): string[] {
  const hex = Buffer.from(text).toString('hex');
  return [hex, hex.toUpperCase()];
}

function spelled(how: string, texts: (string | Buffer)[]): Spelling[] {
  return [...new Set(texts)].map((text) => [how, Buffer.from(text)]);
}

/**
 * The random start of one of our passwords: nine characters or more, of which only `!` is ever escaped.
 * Escapers differ endlessly over the symbols that follow, so the search goes by this part.
 */
export function coreOf(password: string): string {
  return /[A-Za-z0-9!]+/.exec(password)?.[0].slice(0, LONGEST_CORE) ?? password;
}

export function spellingsOfPassword(password: string): Spelling[] {
  const core = coreOf(password);
  const escaped = ['!', '%21', '&#33;', '&#x21;'].map((mark) => core.replace('!', mark));
  const digests = Object.entries(DIGESTS).flatMap(([algorithm, name]) => {
    const digest = createHash(algorithm).update(password).digest();
    const texts = [digest, ...inHex(digest), ...inBase64(digest), ...inBase64(digest.toString('hex'))];
    return spelled(`as its unsalted ${name}`, texts);
  });
  return [
    ...spelled('in the clear', escaped),
    ...spelled('in base64', escaped.slice(0, 2).flatMap(inBase64)),
    ...spelled('in hex', inHex(core)),
    ...digests,
  ];
}

/** The whole string must be there: its label, its cost and even its salt give nothing away. */
export function spellingsOfStored(stored: string): Spelling[] {
  const inJson = JSON.stringify(stored).slice(1, -1);
  const plain = [stored, inJson, inJson.replaceAll('/', '\\/')];
  const code = (symbol: string): number => symbol.charCodeAt(0);
  const inHtml = [/\+/g, /[/=]/g].flatMap((symbols) => [
    stored.replace(symbols, (symbol) => `&#${code(symbol)};`),
    stored.replace(symbols, (symbol) => `&#x${code(symbol).toString(16).toUpperCase()};`),
  ]);
  return [
    ...spelled('in the clear', [
      ...plain,
      ...inHtml,
      new URLSearchParams({ '': stored }).toString().slice(1),
    ]),
    ...spelled('in base64', plain.flatMap(inBase64)),
  ];
}
