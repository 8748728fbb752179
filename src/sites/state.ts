import type { Alert, Channel, Check, Notice, Site } from '../store/records.js';
import { newId } from '../store/records.js';
import { AT_ONCE, withCheckRestarted } from './schedule.js';
import { passToShow } from './visibility.js';

// The owner's page still imports it from here.
export { isCheckPending } from './schedule.js';

/** No password is posted to a site unless this holds. */
export function isCheckable(site: Site): boolean {
  return site.ownership.state === 'proven' && !site.paused && !site.suspended;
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

function withoutPass(site: Site): Site {
  return { ...site, pass: null };
}

function withoutFailures(site: Site): Site {
  return { ...site, failures: 0 };
}

/** For a site whose earlier checks no longer speak for it: it must earn a new pass. */
export function startedOver(site: Site): Site {
  return withCheckRestarted(withoutFailures(withoutPass(site)));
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
