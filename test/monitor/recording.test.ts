import { expect, it } from 'vitest';
import { DAY, MINUTE } from '../../src/duration.ts';
import { recorded } from '../../src/monitor/checks/recording.ts';
import { aProvenSite, aReport } from '../support/records.ts';

const NOW = 1_800_000_000_000;

const SIGN_IN = { '✓': { verified: true, path: '/login' }, '✗': { verified: false, path: '/login' } };

/** A grade may end with the result of a sign-in. */
function after(results, { requested = false, site = aProvenSite('a.example'), checkedAt = NOW } = {}) {
  const result = (grade) => ({
    report: aReport(grade.replace(/[✓✗]/, ''), { signIn: SIGN_IN[grade.at(-1)] ?? null }),
    memory: {},
    sighting: undefined,
    requested,
    checkedAt,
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
  ['A A✓ A✓', []],
  ['A✗ A✗ A✓', []],
  ['A✓ A✗ A✓ A✗ A✓', []],
  ['A✓ A✗ A✗ A✗ A✓ A✓', ['sign-in-lost', 'sign-in-restored']],
  ['A✓ A A', ['sign-in-lost']],
  ['A✓ unreachable unreachable A✗', []],
  ['A✓ A✗ unreachable A✗', ['sign-in-lost']],
  ['A✓ F✗ F✗ A✓', ['grade-dropped', 'recovered']],
  ['A✓ F✗ A✗ A✓', ['grade-dropped', 'recovered', 'sign-in-restored']],
  ['B✓ B✗ A✗', ['recovered', 'sign-in-lost']],
])('alerts after %s: %j', (results, events) => {
  expect(after(results).outbox.alerts.map(({ event }) => event)).toEqual(events);
});

it('says in one alert that the grade dropped and the mark was lost, and in one that both are back', () => {
  expect(after('A✓ F✗ A✓').outbox.alerts.map(({ title }) => title)).toEqual([
    'a.example: grade dropped from A to F, and sign-in is no longer verified',
    'a.example: recovered from grade F to A, and sign-in is verified again',
  ]);
  expect(after('A✓ A A').outbox.alerts[0].findings).toMatchObject([{ code: 'sign-in-not-tried' }]);
});

it('marks a pass only while its own check verified sign-in', () => {
  const paths = ['A✓', 'A✓ unreachable', 'A✓ A✗', 'A✓ A'].map((results) => after(results).pass.signInPath);
  expect(paths).toEqual(['/login', '/login', null, null]);
});

it('tells of a pass that ran out before the check that renews it, in that order', () => {
  const { alerts } = after('A', { site: after('A'), checkedAt: NOW + 3 * DAY }).outbox;
  expect(alerts.map(({ event }) => event)).toEqual(['pass-expired', 'recovered']);
  expect(alerts[0].id < alerts[1].id).toBe(true);
});

it('keeps history in order when the clock goes back', () => {
  const [first, second] = after('A', { site: after('A'), checkedAt: NOW - DAY }).outbox.checks;
  expect(first.id < second.id).toBe(true);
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
  expect(recorded(site, { report: aReport(), memory: {}, checkedAt: site.dueAt + 9000 }, DAY).dueAt).toBe(
    site.dueAt + DAY,
  );
});
