import { expect, it } from 'vitest';
import { openLanes } from '../../src/monitor/admission.ts';

const NOW = 1000;
const held = (count, more) =>
  Array(count).fill({ accountId: 'greedy', requested: false, stalled: false, answered: false, ...more });
const mayClaim = (inHand, accountId, dueAt = NOW) =>
  openLanes(inHand, 2, NOW).some(
    ({ dueBy, skipAccounts }) => dueAt <= dueBy && !skipAccounts.includes(accountId),
  );

it('lets one account use all the idle capacity', () => {
  expect(mayClaim(held(15), 'greedy')).toBe(true);
});

it('leaves the backlog to other workers once its cores have enough to do', () => {
  expect(mayClaim(held(16), 'greedy')).toBe(false);
});

it('still takes the work of another account, and a check that an owner waits for', () => {
  expect(mayClaim(held(16), 'other')).toBe(true);
  expect(mayClaim(held(16), 'greedy', 0)).toBe(true);
});

it('does not count sites that hang, and keeps room for others however many do', () => {
  expect(mayClaim(held(300, { stalled: true }), 'greedy')).toBe(true);
  const full = held(384, { stalled: true });
  expect([mayClaim(full, 'greedy'), mayClaim(full, 'greedy', 0), mayClaim(full, 'other')]).toEqual([
    false,
    false,
    true,
  ]);
});

it('sends no more to an account whose sites all answer slowly', () => {
  expect(mayClaim(held(32, { stalled: true, answered: true }), 'greedy')).toBe(false);
});
