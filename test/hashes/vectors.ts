import { readFileSync } from 'node:fs';

function linesOf(name) {
  const text = readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export const GRADED_VECTORS = linesOf('hash-vectors.jsonl');
export const FORMAT_VECTORS = linesOf('hash-formats.jsonl');

/** A report's parameters as the fixtures write them. */
export function costOf({ algorithm, parameters: { cost, m, t, N, r, p, hashFunction, iterations } }) {
  const values = { bcrypt: [cost], scrypt: [N, r, p], pbkdf2: [hashFunction, iterations] };
  return (values[algorithm] ?? [m, t]).join(' ');
}
