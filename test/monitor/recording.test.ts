import { expect, it } from 'vitest';
import { DAY, MINUTE } from '../../src/duration.ts';
import { recorded } from '../../src/monitor/checks/recording.ts';
import { aProvenSite, aReport } from '../support/records.ts';

const NOW = 1_800_000_000_000;

function after(results, { requested = false, site = aProvenSite('a.example') } = {}) {
  const result = (grade) => ({
    report: aReport(grade),
    memory: null,
    sighting: undefined,
    requested,
    checkedAt: NOW,
  });
  return results.split(' ').reduce((before, grade) => recorded(before, result(grade), DAY), site);
}

it.each([
  ['A A A', []],
  ['F F', []],
  ['A F F F', ['grade-dropped']],
  ['A+ A B', ['grade-dropped', 'grade-dropped']],
  ['A F D A A', ['grade-dropped', 'recovered']],
  ['A unproven unproven B', ['unproven', 'recovered']],
  ['unproven F', ['grade-dropped']],
  ['A unreachable unreachable A', []],
  ['A unreachable F', ['grade-dropped']],
  ['A unreachable unreachable unreachable unreachable A', ['unreachable', 'recovered']],
  ['A unreachable unreachable unreachable F', ['unreachable', 'grade-dropped']],
])('alerts after %s: %j', (results, events) => {
  expect(after(results).outbox.alerts.map(({ event }) => event)).toEqual(events);
});

it('confirms no outage from checks that the owner asked for', () => {
  expect(
    after('A unreachable unreachable unreachable unreachable', { requested: true }).outbox.alerts,
  ).toEqual([]);
});

it.each([
  ['A', 'A'],
  ['A unreachable', 'A'],
  ['A unproven', undefined],
  ['A C', undefined],
  ['A F unreachable', undefined],
])('holds after %s the pass %s', (results, grade) => {
  expect(after(results).pass?.grade).toBe(grade);
});

it('retries an unreachable site ever later, but at least once an interval', () => {
  const delays = [1, 2, 3, 4, 5, 6, 600].map(
    (count) => after(Array(count).fill('unreachable').join(' ')).dueAt - NOW,
  );
  expect(delays).toEqual([5 * MINUTE, 20 * MINUTE, 80 * MINUTE, 320 * MINUTE, 1280 * MINUTE, DAY, DAY]);
});

it('spreads sites that were checked together over a whole interval, and then keeps each to its time', () => {
  const ids = Array.from({ length: 24 }, (_, index) =>
    Math.floor((index / 24) * 2 ** 32)
      .toString(16)
      .padStart(32, '0'),
  );
  const sites = ids.map((id) => after('A', { site: aProvenSite('a.example', { id }) }));
  const hours = sites.map(({ dueAt }) => Math.round((dueAt - NOW) / (DAY / 24)));
  expect(new Set(hours).size).toBe(24);
  expect(Math.min(...hours)).toBeGreaterThanOrEqual(12);
  expect(Math.max(...hours)).toBeLessThanOrEqual(36);

  const [site] = sites;
  expect(recorded(site, { report: aReport(), checkedAt: site.dueAt + 9000 }, DAY).dueAt).toBe(
    site.dueAt + DAY,
  );
});
