import fc from 'fast-check';
import { FORMAT_VECTORS, GRADED_VECTORS } from '../hashes/vectors.js';

const SAMPLES = [...GRADED_VECTORS, ...FORMAT_VECTORS].map(({ stored }) => stored);

const TOKENS = [
  ...'$:,={}"\\|. \n\0+/-_%',
  ...['0', '00', '-1', '1e9', '1.5', '4294967296', '9'.repeat(400), '==', '$$', 'NaN', 'null', '[]', '{}'],
  ...['é', '🔑', '\ud800', '\ufeff', '\u001b[2J', '__proto__', 'constructor', 'm=', 'v=19$', 'ln=', 'l='],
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

const sample = fc.constantFrom(...SAMPLES);
const edited = fc
  .tuple(sample, fc.array(edit, { minLength: 1, maxLength: 4 }))
  .map(([text, edits]) => edits.reduce(applyEdit, text));
const spliced = fc
  .tuple(sample, sample, fc.nat(60), fc.nat(60))
  .map(([a, b, end, start]) => a.slice(0, end) + b.slice(start));
const value = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.nat(70),
  fc.constantFrom(...TOKENS, 'SHA-256', 'PBKDF2', 'SCRYPT'),
);
const details = fc.record(
  {
    hashFunction: fc.oneof(fc.constant('SHA1'), value),
    iterations: value,
    keySize: value,
    N: value,
    r: value,
    p: value,
  },
  { requiredKeys: [] },
);
const answer = fc
  .record(
    {
      hash: fc.oneof(edited, fc.base64String(), value),
      algorithm: value,
      salt: value,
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
    fc.array(fc.constantFrom(...'aA01$:,={}"/. \n', 'm=1,', '{a}'), { minLength: 1, maxLength: 3 }),
    fc.constantFrom('', '!', '$'),
  )
  .map(
    ([text, keep, unit, end]) =>
      (length) =>
        `${text.slice(0, keep).padEnd(length, unit.join(''))}${end}`,
  );
