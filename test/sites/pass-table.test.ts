import fc from 'fast-check';
import { expect, it } from 'vitest';
import { badgePassOf, PassTable } from '../../src/sites/pass-table/table.ts';

/** Short names from few letters, so that many are each other's prefixes and parts. */
const hostOf = (number) => number.toString(5).replace(/./g, (digit) => 'a-b.0'[digit]);
const passOf = (host, checkedAt) => ({
  host,
  grade: ['A', 'B'][checkedAt % 2],
  algorithm: ['bcrypt', 'scrypt', 'pbkdf2'][checkedAt % 3],
  checkedAt,
  expiresAt: 1_800_000_000_000 + checkedAt,
  signInPath: checkedAt % 5 ? null : '/login',
});
const step = fc.record({
  from: fc.nat(3000),
  count: fc.integer({ min: 1, max: 1500 }),
  drop: fc.boolean(),
  checkedAt: fc.nat(99),
});
const text = fc.nat(20_000).map(hostOf);

it('holds what a Map would, in order, through splits and removals', () => {
  const agrees = (steps, texts) => {
    const [table, map] = [new PassTable(), new Map()];
    for (const { from, count, drop, checkedAt } of steps) {
      const hosts = Array.from({ length: count }, (_, index) => hostOf(from + index));
      const passes = drop ? [] : hosts.map((host) => passOf(host, checkedAt));
      table.update(hosts, passes);
      // Leaves hints behind, which the next step may make stale.
      for (const host of hosts) table.get(host);
      for (const host of hosts) map.delete(host);
      for (const pass of passes) map.set(pass.host, badgePassOf(pass));
    }
    const sorted = [...map.keys()].sort();
    expect(table.hostsBetween('', undefined).join()).toBe(sorted.join());
    const asked = [...sorted, ...texts, '', 'a\n-', 'š'];
    expect(JSON.stringify(asked.map((host) => table.get(host)))).toBe(
      JSON.stringify(asked.map((host) => map.get(host))),
    );
    for (const [index, part] of texts.entries()) {
      const after = texts[index - 1] ?? '';
      const later = sorted.filter((host) => host > after);
      expect(table.search(part, after, 40)).toEqual(later.filter((host) => host.includes(part)).slice(0, 40));
      expect(table.hostsBetween(after, part).join()).toBe(later.filter((host) => host <= part).join());
    }
  };
  fc.assert(
    fc.property(fc.array(step, { minLength: 2, maxLength: 8 }), fc.array(text, { minLength: 8 }), agrees),
    { seed: 15, numRuns: 40 },
  );
});

it('can be emptied and filled again', () => {
  const table = new PassTable();
  const hosts = Array.from({ length: 2000 }, (_, index) => hostOf(index));
  table.update(
    [],
    hosts.map((host) => passOf(host, 1)),
  );
  table.update(hosts, []);
  expect(table.hostsBetween('', undefined)).toEqual([]);
  table.update([], [passOf('z', 2), passOf('-', 2)]);
  expect(table.hostsBetween('', undefined)).toEqual(['-', 'z']);
});
