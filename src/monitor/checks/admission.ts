// What a worker may claim next. Three lanes are tried in turn, and each answers one need:
//
//   backlog    any due site, until the cores have enough to do. The rest is left to other workers.
//   requested  a check that an owner is waiting for, so that it does not queue behind the backlog.
//   fair       a due site of an account with little in hand, so that it does not queue behind a big one.
//
// Limits are counted in loads. One load is the number of checks that keeps this worker's cores busy.
import { AT_ONCE } from '../../sites/schedule.js';
import type { Pace } from './pace.js';

/** Bounds sockets and memory, however many sites hang. */
const MAX_IN_HAND = 512;
/** Past this, only accounts with little in hand get more. */
const CROWDED = 384;
/** An account with fewer checks than this has little in hand. */
const FAIR_SHARE = 2;
/** What one account may have of the backlog, and of requested checks. */
const LOADS_FOR_ONE_ACCOUNT = 2;

/**
 * A lane closes at this many loads of checks that need a core (`working`), or that need a core or wait in a
 * server's queue (`active`). The more urgent the lane, the later it closes.
 */
const CLOSES_AT = {
  backlog: { working: 1, active: 4 },
  fair: { working: 2, active: 4 },
  requested: { working: 4, active: 6 },
};

export interface InHand {
  accountId: string;
  requested: boolean;
  pace: Pace;
}

export interface Lane {
  name: keyof typeof CLOSES_AT;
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

/** Counts no account for more than its share, so that one account cannot close a lane on the others. */
function countFairly(checks: InHand[]): number {
  return countByAccount(checks).reduce((sum, [, count]) => sum + Math.min(count, FAIR_SHARE), 0);
}

const isRequested = ({ requested }: InHand): boolean => requested;

export function openLanes(inHand: InHand[], hashingSlots: number, now: number): Lane[] {
  if (inHand.length >= MAX_IN_HAND) return [];
  const load = Math.max(16, 8 * hashingSlots);
  const accountLimit = LOADS_FOR_ONE_ACCOUNT * load;
  const crowded = inHand.length >= CROWDED;
  const working = inHand.filter(({ pace }) => pace === 'working');
  const active = inHand.filter(({ pace }) => pace !== 'hanging');
  const isOpen = (lane: Lane['name'], activeCount: number): boolean =>
    working.length < CLOSES_AT[lane].working * load && activeCount < CLOSES_AT[lane].active * load;

  const lanes: Lane[] = [];
  if (!crowded && isOpen('backlog', active.length)) {
    lanes.push({ name: 'backlog', dueBy: now, skipAccounts: accountsWith(accountLimit, active) });
  }
  if (isOpen('requested', countFairly(active))) {
    // An account gets its share of this lane. The tighter things are, the more of its checks count against it.
    const queueing = active.length >= CLOSES_AT.backlog.active * load;
    const counted = crowded ? inHand : (queueing ? active : working).filter(isRequested);
    const skipAccounts = [
      ...accountsWith(FAIR_SHARE, counted),
      ...accountsWith(accountLimit, inHand.filter(isRequested)),
    ];
    lanes.push({ name: 'requested', dueBy: AT_ONCE, skipAccounts });
  }
  if (isOpen('fair', countFairly(active))) {
    lanes.push({ name: 'fair', dueBy: now, skipAccounts: accountsWith(FAIR_SHARE, inHand) });
  }
  return lanes;
}
