import type { Quota } from '../../store/quota.js';
import type { Check } from '../../store/records.js';
import type { CheckStore } from '../../store/store.js';

function isSameOutage(one: Check, other: Check): boolean {
  const causeOf = ({ outcome, findings }: Check): string =>
    [outcome, ...findings.map(({ message }) => message)].join();
  return one.outcome === 'unreachable' && causeOf(one) === causeOf(other);
}

/**
 * Keeps "check now" from growing a history without limit. A requested check takes the place of the
 * requested one before it, when it only repeats that outage or the site has had its quota of entries.
 */
export async function dropRepeat(check: Check, checks: CheckStore, requestedEntries: Quota): Promise<void> {
  if (!check.requested) return;
  const [previous] = await checks.ofSite(check.siteId, { after: check.id, limit: 1 });
  if (!previous?.requested) return;
  if (isSameOutage(previous, check) || (await requestedEntries.spend(check.siteId)).exceeded) {
    await checks.remove(previous.id);
  }
}
