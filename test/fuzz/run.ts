// Usage: npm run fuzz -- [seconds, default 180] [seed]
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseStored } from '../../src/hashes/parse.js';
import { hostileText, pumped } from './inputs.js';
import { assertReadable, assertStrangerFails } from './invariants.js';

const [seconds = 180, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!(seconds > 0) || !Number.isInteger(seed)) {
  console.error('usage: npm run fuzz -- [seconds] [seed]');
  process.exit(2);
}

const SHORT = 16_000;
const GROWTH = 16;
let slowestMs = 0;

/** The least of a few tries, so that a pause for garbage or another process is not blamed on the parser. */
function parseMs(text, tries) {
  return Math.min(
    ...Array.from({ length: tries }, () => {
      const startedAt = performance.now();
      parseStored(text);
      return performance.now() - startedAt;
    }),
  );
}

function assertLinear(textOfLength) {
  const short = parseMs(textOfLength(SHORT), 3);
  slowestMs = Math.max(slowestMs, short);
  const long = textOfLength(SHORT * GROWTH);
  // Quadratic time would grow 256-fold.
  const allowedMs = short * GROWTH * 4 + 2;
  assert.ok(parseMs(long, 1) < allowedMs || parseMs(long, 9) < allowedMs, `not linear: ${textOfLength(140)}`);
}

const PROPERTIES = {
  'any text can be read': fc.property(hostileText, assertReadable),
  'a wrong password never passes': fc.asyncProperty(hostileText, assertStrangerFails),
  'parsing takes linear time': fc.property(pumped, assertLinear),
};

console.log(`seed ${seed}`);
for (const [name, property] of Object.entries(PROPERTIES)) {
  const interruptAfterTimeLimit = (seconds * 1000) / Object.keys(PROPERTIES).length;
  const result = await fc.check(property, { seed, numRuns: Infinity, interruptAfterTimeLimit });
  console.log(`${result.failed ? 'FAILED' : 'ok'}  ${name}: ${result.numRuns} inputs`);
  if (result.failed) {
    console.log(result.counterexample, result.errorInstance);
    process.exitCode = 1;
  }
}
console.log(`slowest parse of ${SHORT} characters: ${slowestMs.toFixed(2)} ms`);
