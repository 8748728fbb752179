import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { unvariedSalts } from '../../src/check/grade/rules/salt-variety.js';
import { cheapHash, checkSite } from './sites.js';

/** Bytes that look random, and are the same in every run. */
const seeded = (seed, length) => createHash('sha512').update(String(seed)).digest().subarray(0, length);
const hex = (seed, digits) => seeded(seed, 32).toString('hex').slice(0, digits);
const uuid = (seed) => hex(seed, 32).replace(/(.{8})(.{4}).(.{3})(.{4})/, '$1-$2-4$3-$4-');
const saltsOf = (make, count = 7, run = 0) =>
  Array.from({ length: count }, (_, index) => Buffer.from(make(run * count + index)));

describe('salts count for what varies among them', () => {
  it.each([
    ['two random bytes and fourteen zeros', 'D', (n) => Buffer.concat([seeded(n, 2), Buffer.alloc(14)])],
    ['seven random bytes and nine zeros', 'B', (n) => Buffer.concat([seeded(n, 7), Buffer.alloc(9)])],
    ['the clock in hex', 'D', (n) => (1_790_000_000_000 + n * 83).toString(16)],
    ['the clock in nanoseconds', 'D', (n) => String(1_790_000_000_000_000_000n + BigInt(n) * 987_654_321n)],
    ['a counter', 'D', (n) => `user-${String(n).padStart(16, '0')}`],
    ['twelve hex digits', 'B', (n) => hex(n, 12)],
    ['fifteen hex digits', 'B', (n) => hex(n, 15)],
    ['six hex digits behind a long prefix', 'D', (n) => `a-long-fixed-prefix-${hex(n, 6)}`],
  ])('so %s get %s', (_name, ceiling, make) => {
    expect(unvariedSalts(saltsOf(make))).toMatchObject({ code: 'short-salt', ceiling });
  });

  it.each([
    ['sixteen hex digits', (n) => hex(n, 16)],
    ['a UUID', uuid],
    ['eight bytes', (n) => seeded(n, 8)],
    ['eight small letters', (n) => seeded(n, 8).map((byte) => 97 + (byte % 26))],
    ['the clock and then eight bytes', (n) => Buffer.concat([Buffer.from(String(1e12 + n)), seeded(n, 8)])],
  ])('and %s are sound, however few answers there are', (_name, make) => {
    for (const count of [2, 3, 7]) {
      const accused = Array.from({ length: 1000 }, (_, run) => unvariedSalts(saltsOf(make, count, run)));
      expect(accused.filter(Boolean)).toEqual([]);
    }
  });

  it('forgives one hex digit of sixteen that chance held still, but not two', () => {
    const held = (digits) => unvariedSalts(saltsOf((n) => hex(n, 16 - digits) + 'a'.repeat(digits)));
    expect([held(1), held(2)?.ceiling]).toEqual([undefined, 'B']);
  });

  it('in a check', async () => {
    const { codes, grade } = await checkSite((p, n) =>
      cheapHash(p, { salt: Buffer.concat([seeded(n, 2), Buffer.alloc(14)]) }),
    );
    expect([codes, grade]).toEqual([['short-salt', 'low-cost'], 'D']);
  });
});
