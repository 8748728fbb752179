// The whole rule on what the public sees. Every public route gets its answer from `visiblePass`.
import { CLOCK_SKEW_MS } from '../duration.js';
import type { Pass, Site } from '../store/records.js';

export const PASS_LIFE_IN_INTERVALS = 3;

/** The site's pass, unless its owner or the operator keeps it back. Stored as `shown` with every write. */
export function passToShow(site: Site): Pass | null {
  const open = site.ownership.state === 'proven' && site.published && !site.paused && !site.suspended;
  return open ? site.pass : null;
}

/** A pass is visible until its end. One that is dated in the future is not: its true age is unknown. */
export function visibleAt(now: number): { checkedBy: number; endsAfter: number } {
  return { checkedBy: now + CLOCK_SKEW_MS, endsAfter: now };
}

export function visiblePass<Shown extends Pick<Pass, 'checkedAt' | 'expiresAt'>>(
  shown: Shown | null | undefined,
  now: number,
): Shown | null {
  const { checkedBy, endsAfter } = visibleAt(now);
  return shown && shown.checkedAt <= checkedBy && shown.expiresAt > endsAfter ? shown : null;
}
