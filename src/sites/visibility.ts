// The whole rule on what the public sees. Every public route gets its answer from `visiblePass`.
import type { Pass, Site } from '../store/records.js';

export const PASS_LIFE_IN_INTERVALS = 3;

/** The half of the rule that changes only when the site does. It is stored as `shown` with every write. */
export function passToShow(site: Site): Pass | null {
  const open = site.ownership.state === 'proven' && site.published && !site.paused && !site.suspended;
  return open ? site.pass : null;
}

/** A pass from this time or before is too old. */
export function staleAt(now: number, intervalMs: number): number {
  return now - PASS_LIFE_IN_INTERVALS * intervalMs;
}

export function visiblePass(shown: Pass | null | undefined, now: number, intervalMs: number): Pass | null {
  return shown && shown.checkedAt > staleAt(now, intervalMs) ? shown : null;
}
