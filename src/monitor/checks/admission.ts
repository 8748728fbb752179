// What a worker may claim next. There is one rule, in loads: a load of checks keeps this worker's cores busy.
// Up to one load, any account's site is taken. From there to four loads, only the sites of accounts that have
// little in hand, so that none waits behind another's long queue or hanging sites. The rest is left to other workers.
import { AT_ONCE } from '../../sites/schedule.js';
import type { SiteClaim } from '../../store/store.js';

const MAX_LOADS = 4;
/** An account with fewer checks than this has little in hand. */
const FAIR_SHARE = 2;

export interface InHand {
  accountId: string;
  requested: boolean;
}

type Opening = Pick<SiteClaim, 'dueBy' | 'skipAccounts'>;

function accountsWithTheirShare(checks: InHand[]): string[] {
  const counts = new Map<string, number>();
  for (const { accountId } of checks) counts.set(accountId, (counts.get(accountId) ?? 0) + 1);
  return [...counts].flatMap(([accountId, count]) => (count >= FAIR_SHARE ? accountId : []));
}

function openingBeside(checks: InHand[], load: number, dueBy: number): Opening[] {
  if (checks.length >= MAX_LOADS * load) return [];
  return [{ dueBy, skipAccounts: checks.length < load ? [] : accountsWithTheirShare(checks) }];
}

/** The claims to try, in order. Checks that an owner waits for come first, and only their like can crowd them out. */
export function openings(inHand: InHand[], hashingSlots: number, now: number): Opening[] {
  const load = Math.max(16, 8 * hashingSlots);
  const requested = inHand.filter((check) => check.requested);
  return [...openingBeside(requested, load, AT_ONCE), ...openingBeside(inHand, load, now)];
}
