import { DAY } from '../duration.js';
import type { Misses, Site } from '../store/records.js';
import { newOwnershipToken } from './new-site.js';
import { type LapseCause, lapseNotice } from './notices.js';
import { startedOver, withNotice } from './state.js';
import type { Sighting } from './token-search.js';

/** A bad deploy must not cost a site its proof, and an outage must last far longer still. */
function causeOfLapse(
  { since, count, definite }: Misses,
  now: number,
  intervalMs: number,
): LapseCause | undefined {
  if (definite >= 3 && now - since >= intervalMs) return 'token-gone';
  return count >= 10 && now - since >= 7 * Math.max(DAY, intervalMs) ? 'token-unseen' : undefined;
}

export function lapsed(site: Site, cause: LapseCause, now: number): Site {
  const ended: Site = {
    ...startedOver(site),
    standing: null,
    reported: null,
    signInMark: null,
    ownership: { state: 'lapsed', lapsedAt: now },
  };
  return withNotice(ended, lapseNotice(site, cause), now);
}

/** The old token may still be served, so it is replaced: it would let the owner take the host straight back. */
export function released(site: Site, now: number): Site {
  return { ...lapsed(site, 'released', now), ownershipToken: newOwnershipToken() };
}

/** The site after its token was looked for again. */
export function afterSighting(site: Site, sighting: Sighting, now: number, intervalMs: number): Site {
  const { ownership } = site;
  if (ownership.state !== 'proven') return site;
  if (sighting.kind === 'found') {
    return { ...site, ownership: { ...ownership, method: sighting.method, misses: null } };
  }
  const { since, count, definite } = ownership.misses ?? { since: now, count: 0, definite: 0 };
  const misses = {
    since: Math.min(since, now),
    count: count + 1,
    definite: definite + (sighting.kind === 'absent' ? 1 : 0),
  };
  const cause = causeOfLapse(misses, now, intervalMs);
  if (cause) return lapsed(site, cause, now);
  return { ...site, ownership: { ...ownership, misses } };
}
