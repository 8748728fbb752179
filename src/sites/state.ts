import type { Alert, Channel, Check, Notice, Site } from '../store/records.js';
import { newId } from '../store/records.js';
import { passToShow } from './visibility.js';

/** The due time of a check that someone is waiting for. It sorts ahead of all scheduled work. */
export const AT_ONCE = 0;

/** No password is posted to a site unless this holds. */
export function isCheckable(site: Site): boolean {
  return site.ownership.state === 'proven' && !site.paused && !site.suspended;
}

export function isCheckPending(site: Site): boolean {
  return isCheckable(site) && (site.dueAt === AT_ONCE || site.lease !== null);
}

/** Brings the fields that follow from the others into line. Every write goes through here. */
export function settled(site: Site): Site {
  return {
    ...site,
    provenHost: site.ownership.state === 'proven' ? site.host : null,
    shown: passToShow(site),
    dueAt: isCheckable(site) ? (site.dueAt ?? AT_ONCE) : null,
  };
}

/** However often it is asked for, one check is pending. A running check is left to finish first. */
export function withCheckRequested(site: Site, now: number): Site {
  const running = site.lease !== null && site.dueAt !== null && site.dueAt > now;
  return running ? { ...site, recheck: true } : { ...site, dueAt: AT_ONCE };
}

/** Forgets what was earned. Dropping the lease voids a check that is still running. */
export function withoutPass(site: Site): Site {
  return { ...site, pass: null, lease: null, recheck: false, failures: 0, dueAt: AT_ONCE };
}

function withInOutbox(site: Site, checks: Check[], alerts: Alert[]): Site {
  const { outbox } = site;
  return {
    ...site,
    outbox: {
      checks: [...(outbox?.checks ?? []), ...checks],
      alerts: [...(outbox?.alerts ?? []), ...alerts],
    },
  };
}

export function withCheck(site: Site, check: Check): Site {
  return withInOutbox({ ...site, latestCheck: check }, [check], []);
}

export function withNotice(site: Site, notice: Notice, now: number): Site {
  const channels: Channel[] = site.sealedWebhookUrl ? ['email', 'webhook'] : ['email'];
  const alerts = channels.map(
    (channel): Alert => ({
      ...notice,
      id: newId(now),
      siteId: site.id,
      channel,
      createdAt: now,
      state: 'pending',
      attempts: 0,
      dueAt: now,
      settledAt: null,
      lastError: null,
    }),
  );
  return withInOutbox(site, [], alerts);
}
