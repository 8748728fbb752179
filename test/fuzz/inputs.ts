import fc from 'fast-check';
import { FORMAT_VECTORS, GRADED_VECTORS } from '../hashes/vectors.js';

const SAMPLES = [...GRADED_VECTORS, ...FORMAT_VECTORS].flatMap(({ stored }) =>
  // A hash inside a JSON answer is also edited by itself, since most edits to JSON only break the JSON.
  stored.startsWith('{"') && typeof JSON.parse(stored).hash === 'string'
    ? [stored, JSON.parse(stored).hash]
    : [stored],
);

const inHex = (text) => Buffer.from(text).toString('hex');
export const PRINTERS = [(text) => `\\x${inHex(text)}`, (text) => `0x${inHex(text)}`, (text) => `b'${text}'`];

const TOKENS = [
  ...'$:,={}"\\|. \n\0+/-_%',
  ...['0', '00', '-1', '1e9', '1.5', '4294967296', '9'.repeat(400), '==', '$$', 'NaN', 'null', '[]', '{}'],
  ...['é', '🔑', '\ud800', '\ufeff', '\u001b[2J', '__proto__', 'constructor', 'm=', 'v=19$', 'ln=', 'l='],
  ...['f=SHA1,', 'w=', '$7$', '\\x', '0x', "b'", '16', '32'],
];

const edit = fc.record({
  at: fc.nat(),
  remove: fc.oneof(fc.nat(3), fc.nat(200)),
  insert: fc.oneof(fc.constant(''), fc.constantFrom(...TOKENS), fc.string({ maxLength: 3 })),
});

function applyEdit(text, { at, remove, insert }) {
  const index = at % (text.length + 1);
  return text.slice(0, index) + insert + text.slice(index + remove);
}

const plain = fc.constantFrom(...SAMPLES);
const printed = fc.tuple(fc.constantFrom(...PRINTERS), plain).map(([print, text]) => print(text));
const sample = fc.oneof({ weight: 9, arbitrary: plain }, printed);
const edited = fc
  .tuple(sample, fc.array(edit, { minLength: 1, maxLength: 4 }))
  .map(([text, edits]) => edits.reduce(applyEdit, text));
const spliced = fc
  .tuple(sample, sample, fc.nat(60), fc.nat(60))
  .map(([a, b, end, start]) => a.slice(0, end) + b.slice(start));
const value = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.nat(70),
  fc.constantFrom(...TOKENS, 'SHA-256', 'PBKDF2', 'SCRYPT', 'ARGON2', 'ARGON2I'),
);
const details = fc.record(
  {
    hashFunction: fc.oneof(fc.constant('SHA1'), value),
    iterations: value,
    keySize: value,
    N: value,
    r: value,
    p: fc.oneof(fc.nat(2), value),
    m: fc.oneof(fc.nat(70), value),
    t: fc.oneof(fc.nat(2), value),
    version: value,
  },
  { requiredKeys: [] },
);
const answer = fc
  .record(
    {
      hash: fc.oneof(edited, sample, fc.base64String({ size: 'medium' }), value),
      algorithm: value,
      salt: fc.oneof(value, fc.base64String(), printed),
      algorithmDetails: fc.oneof(details, value),
    },
    { requiredKeys: ['hash'] },
  )
  .map((fields) => JSON.stringify(fields));

/** Mostly near misses of real strings, which get much further into a parser than noise does. */
export const hostileText = fc.oneof(
  { weight: 6, arbitrary: edited },
  spliced,
  answer,
  fc.string({ unit: 'binary' }),
);

/** The beginning of a real string, then one short unit over and over: what makes a regular expression backtrack. */
export const pumped = fc
  .tuple(
    sample,
    fc.nat(120),
    fc.array(fc.constantFrom(...'aA01$:,={}"/. \n\'-', '00', '24', 'm=1,', '{a}'), {
      minLength: 1,
      maxLength: 3,
    }),
    fc.constantFrom('', '!', '$'),
  )
  .map(
    ([text, keep, unit, end]) =>
      (length) =>
        `${text.slice(0, keep).padEnd(length, unit.join(''))}${end}`,
  );
