import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readStored } from '../../src/check/read-stored.js';
import { isWorse } from '../../src/check/report.js';
import { readAnswer } from '../../src/hashes/answer.js';
import { HashGate } from '../../src/hashes/gate.js';
import { estimateMs } from '../../src/hashes/limits.js';
import { parseStored } from '../../src/hashes/parse.js';
import { inputOf, isComputable, jobOf, matches } from '../../src/hashes/recompute.js';
import { hostileText, PRINTERS, pumped } from '../fuzz/inputs.js';
import { assertReadable, assertStrangerFails } from '../fuzz/invariants.js';
import { FORMAT_VECTORS, GRADED_VECTORS } from './vectors.js';

const seed = 20_140_301;
const hasher = new HashGate().hasherFor('test');

const SLOW = [...GRADED_VECTORS, ...FORMAT_VECTORS].filter(({ algorithm }) => algorithm);
const costsUnder = (ms) => (reading) => isComputable(jobOf(reading)) && estimateMs(jobOf(reading)) < ms;

function readingsOf(stored) {
  const { hash } = readAnswer(stored);
  return hash.kind === 'slow' ? hash.readings : [];
}

async function anyMatches(readings, password) {
  const results = await Promise.all(
    readings.map((reading) => matches(reading, Buffer.from(password), hasher)),
  );
  return results.includes(true);
}

it('reads any text without throwing', () => {
  fc.assert(fc.property(hostileText, assertReadable), { seed, numRuns: 5000 });
});

it('never passes a wrong password, whatever the text', async () => {
  await fc.assert(fc.asyncProperty(hostileText, assertStrangerFails), { seed, numRuns: 500 });
});

// Time is measured by `npm run fuzz`. Here a parser that backtracks on a million characters never returns.
it('gets through a megabyte of any repeated text', () => {
  const kinds = ['slow', 'cut', 'legacy', 'fast', 'plaintext', 'opaque'];
  const property = fc.property(pumped, (textOfLength) =>
    kinds.includes(parseStored(textOfLength(1_000_000)).kind),
  );
  fc.assert(property, { seed, numRuns: 150 });
});

it('matches no slow hash of a real library with a wrong password', async () => {
  for (const { stored, password, source } of SLOW) {
    for (const reading of readingsOf(stored)) {
      // A costly hash is not run again: that the right input gives its digest is tested with the formats.
      const right = inputOf(reading, Buffer.from(password));
      const oracle = {
        derive: async ({ input }) => reading.digest.map((byte) => (input.equals(right) ? byte : ~byte)),
      };
      const matched = await matches(
        reading,
        Buffer.from(`${password}x`),
        costsUnder(5)(reading) ? hasher : oracle,
      );
      expect(matched, source).toBe(false);
    }
  }
});

describe('a change to one character of the digest, salt or cost never matches', () => {
  const isCheap = costsUnder(20);
  const character = fc.constantFrom(...'0123456789abcdefgmzABPQZ');
  // Magento leaves part of its salt unused.
  const cheap = FORMAT_VECTORS.filter(
    ({ stored, source }) =>
      !stored.startsWith('{"') && !source.includes('Magento') && readingsOf(stored).some(isCheap),
  );

  it.for(cheap)('for $source', async ({ stored, password }) => {
    const property = fc.asyncProperty(fc.nat(), character, async (back, replacement) => {
      const at = stored.length - 1 - (back % stored.length);
      const changed = stored.slice(0, at) + replacement + stored.slice(at + 1);
      // Some edits spell the same hash another way: a hex digit's case, or a label.
      fc.pre(changed.toLowerCase() !== stored.toLowerCase());
      fc.pre(!/^\d\||\$2[aby]\$|[=$]2[ab],|v=9[78]/.test(changed.slice(Math.max(0, at - 3), at + 2)));
      expect(await anyMatches(readingsOf(changed).filter(isCheap), password)).toBe(false);
    });
    await fc.assert(property, { seed, numRuns: readingsOf(stored).every(costsUnder(2)) ? 40 : 8 });
  });
});

it('never grades the beginning of a hash above the whole of it', () => {
  for (const { stored } of SLOW) {
    const whole = readStored(stored).grade;
    const beginnings = Array.from(stored, (_, length) => stored.slice(0, length));
    expect(beginnings.filter((text) => isWorse(whole, readStored(text).grade ?? 'F'))).toEqual([]);
  }
});

it('reads a hash that was printed as bytes as it reads the hash', () => {
  for (const { stored } of [...GRADED_VECTORS, ...FORMAT_VECTORS]) {
    if (stored.startsWith('{"')) continue;
    for (const print of PRINTERS) expect(readStored(print(stored.trim()))).toEqual(readStored(stored));
  }
});

describe('a higher cost never lowers a grade', () => {
  const tail = `$${'A'.repeat(22)}$${'A'.repeat(43)}`;
  const rising = (min, max) =>
    fc.tuple(fc.integer({ min, max }), fc.integer({ min, max })).map((pair) => pair.sort((a, b) => a - b));

  it.each([
    ['bcrypt', [rising(4, 16)], (cost) => `$2b$${String(cost).padStart(2, '0')}$${'.'.repeat(53)}`],
    ['PBKDF2', [rising(1, 2_000_000)], (i) => `$pbkdf2-sha1$i=${i}${tail}`],
    ['Argon2id', [rising(8, 60_000), rising(1, 8)], (m, t) => `$argon2id$v=19$m=${m},t=${t},p=1${tail}`],
    ['Argon2i', [rising(8, 60_000), rising(1, 8)], (m, t) => `$argon2i$v=19$m=${m},t=${t},p=1${tail}`],
    [
      'scrypt',
      [rising(4, 17), rising(2, 16), rising(1, 16)],
      (ln, r, p) => `$scrypt$ln=${ln},r=${r},p=${p}${tail}`,
    ],
  ])('for %s', (_name, parameters, write) => {
    const property = fc.property(...parameters, (...pairs) => {
      const [lower, higher] = [0, 1].map(
        (side) => readStored(write(...pairs.map((pair) => pair[side]))).grade,
      );
      expect([lower, higher]).not.toContain(null);
      expect(isWorse(higher, lower)).toBe(false);
    });
    fc.assert(property, { seed, numRuns: 500 });
  });
});
