// Usage: npm run fuzz:audit -- [seconds, default 120] [seed]
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { PIECES, PROPERTIES } from './invariants.js';
import { bcrypt, censusOf } from './tables.js';
import { WRITERS } from './writers.js';

const [seconds = 120, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);

async function cpuMs(text) {
  const before = process.cpuUsage();
  await censusOf(text).catch(() => {});
  return process.cpuUsage(before).user / 1000;
}

const samples = Object.values(WRITERS).map((write) => write([{ id: 1, note: 'a', password: bcrypt(1) }]));
const pump = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 3 });

/** Quadratic time would grow 64-fold. */
const linear = fc.asyncProperty(
  fc.constantFrom('', ...samples),
  fc.nat(),
  pump,
  async (sample, where, piece) => {
    const at = where % (sample.length + 1);
    const pumped = (length) => sample.slice(0, at) + piece.repeat(length / piece.length) + sample.slice(at);
    const allowedMs = 24 * (await cpuMs(pumped(7500))) + 300;
    assert.ok(
      (await cpuMs(pumped(60_000))) < allowedMs || (await cpuMs(pumped(60_000))) < allowedMs,
      pumped(12),
    );
  },
);

console.log(`seed ${seed}`);
for (const [name, property] of [...PROPERTIES, ['reading takes linear time', linear]]) {
  const interruptAfterTimeLimit = seconds * 1000 * (property === linear ? 0.25 : 0.75 / PROPERTIES.length);
  const result = await fc.check(property, { seed, numRuns: Infinity, interruptAfterTimeLimit });
  console.log(`${result.failed ? 'FAILED' : 'ok'}  ${name}: ${result.numRuns} inputs`);
  if (result.failed) {
    console.log(JSON.stringify(result.counterexample), result.errorInstance?.message);
    process.exitCode = 1;
  }
}
