import { expect, it } from 'vitest';
import { openLanes } from '../../src/monitor/checks/admission.ts';
import { paceOf, usualAnswerMs } from '../../src/monitor/checks/pace.ts';

const NOW = 1000;
const held = (count, more) =>
  Array(count).fill({ accountId: 'greedy', requested: false, pace: 'working', ...more });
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
  expect(mayClaim(held(300, { pace: 'hanging' }), 'greedy')).toBe(true);
  const full = held(384, { pace: 'hanging' });
  expect([mayClaim(full, 'greedy'), mayClaim(full, 'greedy', 0), mayClaim(full, 'other')]).toEqual([
    false,
    false,
    true,
  ]);
});

it('sends no more to an account whose sites all answer slowly', () => {
  expect(mayClaim(held(32, { pace: 'waiting' }), 'greedy')).toBe(false);
});

it('takes no more scheduled work while the sites of many accounts queue at one server', () => {
  const queued = held(64, { pace: 'waiting' }).map((check, index) => ({ ...check, accountId: `a${index}` }));
  expect([mayClaim(queued.slice(1), 'other'), mayClaim(queued, 'other')]).toEqual([true, false]);
  expect(mayClaim(queued, 'other', 0)).toBe(true);
});

it("does not let one account's slow sites shut another out", () => {
  expect(mayClaim(held(300, { pace: 'waiting' }), 'other')).toBe(true);
});

it('tells a site that hangs from one in a queue, by how fast the others answer', () => {
  const pace = (waitingMs, ...answers) =>
    paceOf({ waitingMs }, usualAnswerMs(answers.map((answerMs) => ({ answerMs }))));
  expect([pace(100), pace(2000), pace(2000, 80, 90, 9000)]).toEqual(['working', 'hanging', 'hanging']);
  expect([pace(2000, 80, 1500, 1800), pace(9000, 80, 1500, 1800)]).toEqual(['waiting', 'hanging']);
});
