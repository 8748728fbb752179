import type { Site } from '../store/records.js';
import { expiryNotice } from './notices.js';
import { withCheckRequested } from './schedule.js';
import { withNotice } from './state.js';
import { visibleAt } from './visibility.js';

/** Takes away a pass that has run out, and tells the owner. Any other site is returned as it is. */
export function afterExpiry(site: Site, now: number): Site {
  if (!site.pass || site.pass.expiresAt > now) return site;
  const ended: Site = { ...site, pass: null, reported: site.reported ?? 'pass-expired' };
  return withNotice(ended, expiryNotice(site, site.pass), now);
}

/**
 * For a pass that would last longer than a new one, because the interval was shortened or the clock went
 * back. If the clock has hidden the pass, a check at once earns one with the right date.
 */
export function withPassEndingBy(site: Site, end: number, now: number): Site {
  if (!site.pass) return site;
  const cut = { ...site, pass: { ...site.pass, expiresAt: Math.min(site.pass.expiresAt, end) } };
  return site.pass.checkedAt > visibleAt(now).checkedBy ? withCheckRequested(cut, now) : cut;
}
