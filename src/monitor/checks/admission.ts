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

/** The checks in hand, sorted as the lanes count them. */
interface Hand {
  all: InHand[];
  working: InHand[];
  active: InHand[];
  /** How many checks make one load. */
  load: number;
}

function hasRoom(lane: Lane['name'], { working, active, load }: Hand): boolean {
  const activeCount = lane === 'backlog' ? active.length : countFairly(active);
  return working.length < CLOSES_AT[lane].working * load && activeCount < CLOSES_AT[lane].active * load;
}

const isCrowded = ({ all }: Hand): boolean => all.length >= CROWDED;
const requestedOf = (checks: InHand[]): InHand[] => checks.filter(({ requested }) => requested);

function backlogLane(hand: Hand, now: number): Lane | undefined {
  if (isCrowded(hand) || !hasRoom('backlog', hand)) return undefined;
  const skipAccounts = accountsWith(LOADS_FOR_ONE_ACCOUNT * hand.load, hand.active);
  return { name: 'backlog', dueBy: now, skipAccounts };
}

/** What counts against an account's share of the requested lane: the tighter things are, the more. */
function countedAsRequests(hand: Hand): InHand[] {
  if (isCrowded(hand)) return hand.all;
  const serversAreQueueing = hand.active.length >= CLOSES_AT.backlog.active * hand.load;
  return requestedOf(serversAreQueueing ? hand.active : hand.working);
}

function requestedLane(hand: Hand): Lane | undefined {
  if (!hasRoom('requested', hand)) return undefined;
  const skipAccounts = [
    ...accountsWith(FAIR_SHARE, countedAsRequests(hand)),
    ...accountsWith(LOADS_FOR_ONE_ACCOUNT * hand.load, requestedOf(hand.all)),
  ];
  return { name: 'requested', dueBy: AT_ONCE, skipAccounts };
}

function fairLane(hand: Hand, now: number): Lane | undefined {
  if (!hasRoom('fair', hand)) return undefined;
  return { name: 'fair', dueBy: now, skipAccounts: accountsWith(FAIR_SHARE, hand.all) };
}

export function openLanes(inHand: InHand[], hashingSlots: number, now: number): Lane[] {
  if (inHand.length >= MAX_IN_HAND) return [];
  const hand: Hand = {
    all: inHand,
    working: inHand.filter(({ pace }) => pace === 'working'),
    active: inHand.filter(({ pace }) => pace !== 'hanging'),
    load: Math.max(16, 8 * hashingSlots),
  };
  return [backlogLane(hand, now), requestedLane(hand), fairLane(hand, now)].flatMap((lane) => lane ?? []);
}
