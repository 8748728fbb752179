import { expect, it } from 'vitest';
import { openings } from '../../src/monitor/checks/admission.ts';
import { AT_ONCE } from '../../src/sites/schedule.ts';

const NOW = 1000;
const held = (count, more) => Array(count).fill({ accountId: 'greedy', requested: false, ...more });
const ofMany = (count, more) =>
  held(count, more).map((check, index) => ({ ...check, accountId: `a${index}` }));
const mayClaim = (inHand, accountId, dueAt = NOW, slots = 2) =>
  openings(inHand, slots, NOW).some(
    ({ dueBy, skipAccounts }) => dueAt <= dueBy && !skipAccounts.includes(accountId),
  );

/** How many checks a worker ends up with when an account has no end of them due and none finishes. */
function filled(inHand, accountId, dueAt, slots) {
  const check = { accountId, requested: dueAt === AT_ONCE };
  while (mayClaim(inHand, accountId, dueAt, slots)) inHand.push(check);
  return inHand.length;
}

it('lets one account keep every core busy, and leaves the rest of its queue to other workers', () => {
  expect([1, 2, 8].map((slots) => filled([], 'greedy', NOW, slots))).toEqual([16, 16, 64]);
});

it('keeps a share for another account, whatever the first has planned and asked for', () => {
  const inHand = [];
  filled(inHand, 'greedy', NOW);
  expect(filled(inHand, 'greedy', AT_ONCE)).toBe(32);
  expect([filled([...inHand], 'other', NOW), filled([...inHand], 'other', AT_ONCE)]).toEqual([34, 34]);
});

it('bounds the checks in hand, however many accounts have sites due', () => {
  expect([mayClaim(ofMany(63), 'other'), mayClaim(ofMany(64), 'other')]).toEqual([true, false]);
  const asked = (count) => mayClaim(ofMany(count, { requested: true }), 'other', AT_ONCE);
  expect([asked(63), asked(64)]).toEqual([true, false]);
});

it('takes a check that an owner waits for first, and also when planned checks fill the worker', () => {
  expect(openings([], 2, NOW).map(({ dueBy }) => dueBy)).toEqual([AT_ONCE, NOW]);
  expect(mayClaim([...held(16), ...ofMany(48)], 'greedy', AT_ONCE)).toBe(true);
});
