import { AT_ONCE } from '../sites/state.js';

/** A check that has waited this long on a socket is using no core, so it makes room for another. */
export const STALL_MS = 400;
const MAX_IN_HAND = 512;
/** Kept back for accounts that have little in hand, however many sites hang. */
const RESERVED = 128;
const FAIR_SHARE = 2;

export interface InHand {
  accountId: string;
  requested: boolean;
  stalled: boolean;
  answered: boolean;
}

/** A kind of work that there is room for. */
export interface Lane {
  name: 'any' | 'fair' | 'requested';
  dueBy: number;
  skipAccounts: string[];
}

function accountsWith(least: number, checks: InHand[]): string[] {
  const counts = new Map<string, number>();
  for (const { accountId } of checks) counts.set(accountId, (counts.get(accountId) ?? 0) + 1);
  return [...counts].filter(([, count]) => count >= least).map(([accountId]) => accountId);
}

/**
 * What a worker may claim next. It holds about enough checks to keep its cores busy and leaves the
 * rest to other workers; beyond that, it takes only work that would otherwise wait behind a queue.
 */
export function openLanes(inHand: InHand[], hashingSlots: number, now: number): Lane[] {
  if (inHand.length >= MAX_IN_HAND) return [];
  const window = Math.max(16, 8 * hashingSlots);
  const active = inHand.filter(({ stalled }) => !stalled).length;
  const lanes: Lane[] = [];

  if (active < window && inHand.length < MAX_IN_HAND - RESERVED) {
    // Many slow answers in one account suggest one overloaded server, which more requests would sink.
    const answering = inHand.filter(({ answered }) => answered);
    lanes.push({ name: 'any', dueBy: now, skipAccounts: accountsWith(2 * window, answering) });
  }
  if (active < 4 * window) {
    const requested = inHand.filter((check) => check.requested && !check.stalled);
    const crowded =
      inHand.length < MAX_IN_HAND - RESERVED
        ? accountsWith(FAIR_SHARE, requested)
        : accountsWith(FAIR_SHARE, inHand);
    const overloaded = accountsWith(
      2 * window,
      inHand.filter((check) => check.requested),
    );
    lanes.push({ name: 'requested', dueBy: AT_ONCE, skipAccounts: [...crowded, ...overloaded] });
  }
  if (active < 2 * window) {
    lanes.push({ name: 'fair', dueBy: now, skipAccounts: accountsWith(FAIR_SHARE, inHand) });
  }
  return lanes;
}
