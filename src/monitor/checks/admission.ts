import { AT_ONCE } from '../../sites/schedule.js';
import type { Pace } from './pace.js';

const MAX_IN_HAND = 512;
/** Kept back for accounts that have little in hand, however many sites hang. */
const RESERVED = 128;
const FAIR_SHARE = 2;

export interface InHand {
  accountId: string;
  requested: boolean;
  pace: Pace;
}

/** A kind of work that there is room for. */
export interface Lane {
  name: 'any' | 'fair' | 'requested';
  dueBy: number;
  skipAccounts: string[];
}

function countByAccount(checks: InHand[]): [accountId: string, count: number][] {
  const counts = new Map<string, number>();
  for (const { accountId } of checks) counts.set(accountId, (counts.get(accountId) ?? 0) + 1);
  return [...counts];
}

function accountsWith(least: number, checks: InHand[]): string[] {
  return countByAccount(checks).flatMap(([accountId, count]) => (count >= least ? accountId : []));
}

/**
 * What a worker may claim next. It holds about enough checks to keep its cores busy and leaves the
 * rest to other workers; beyond that, it takes only work that would otherwise wait behind a queue.
 */
export function openLanes(inHand: InHand[], hashingSlots: number, now: number): Lane[] {
  if (inHand.length >= MAX_IN_HAND) return [];
  const window = Math.max(16, 8 * hashingSlots);
  const roomy = inHand.length < MAX_IN_HAND - RESERVED;
  const working = inHand.filter(({ pace }) => pace === 'working');

  // Many slow answers suggest one overloaded server, which more requests would sink into timeouts.
  // Where they close a lane that others depend on, no account counts for more than its share.
  const moving = inHand.filter(({ pace }) => pace !== 'hanging');
  const backedUp = moving.length >= 4 * window;
  const shares = countByAccount(moving).reduce((sum, [, count]) => sum + Math.min(count, FAIR_SHARE), 0);
  const lanes: Lane[] = [];

  if (working.length < window && roomy && !backedUp) {
    lanes.push({ name: 'any', dueBy: now, skipAccounts: accountsWith(2 * window, moving) });
  }
  if (working.length < 4 * window && shares < 6 * window) {
    const asked = (backedUp ? moving : working).filter(({ requested }) => requested);
    const crowded = accountsWith(FAIR_SHARE, roomy ? asked : inHand);
    const overloaded = accountsWith(
      2 * window,
      inHand.filter(({ requested }) => requested),
    );
    lanes.push({ name: 'requested', dueBy: AT_ONCE, skipAccounts: [...crowded, ...overloaded] });
  }
  if (working.length < 2 * window && shares < 4 * window) {
    lanes.push({ name: 'fair', dueBy: now, skipAccounts: accountsWith(FAIR_SHARE, inHand) });
  }
  return lanes;
}
