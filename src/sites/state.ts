import type { Alert, Channel, Check, Notice, Site } from '../store/records.js';
import { newId } from '../store/records.js';
import { AT_ONCE, NO_TURN, withCheckRestarted } from './schedule.js';
import { passToShow } from './visibility.js';

/** No password is posted to a site unless this holds. */
export function isCheckable(site: Site): boolean {
  return site.ownership.state === 'proven' && !site.paused && !site.suspended;
}

/** Brings the fields that follow from the others into line. Every write goes through here. */
export function settled(site: Site): Site {
  const turn = isCheckable(site) ? { dueAt: site.dueAt ?? AT_ONCE } : NO_TURN;
  return {
    ...site,
    ...turn,
    provenHost: site.ownership.state === 'proven' ? site.host : null,
    shown: passToShow(site),
  };
}

function withoutPass(site: Site): Site {
  return { ...site, pass: null, publicAfter: site.lastIdTime };
}

function withoutFailures(site: Site): Site {
  return { ...site, failures: 0, putOffSince: null };
}

/**
 * For a site whose earlier checks no longer speak for it: it must earn a new pass, and its public history
 * starts again. What its owner was told is kept, so that they also hear when it is mended.
 */
export function startedOver(site: Site): Site {
  return withCheckRestarted(withoutFailures(withoutPass(site)));
}

/** Salts are still remembered: one that comes back at another path is reused all the same. */
export function withEndpoint(site: Site, endpointPath: string): Site {
  const memory = site.memory && { ...site.memory, probeFindings: {} };
  return { ...startedOver(site), endpointPath, latestCheck: null, memory };
}

/** History is listed, and alerts are delivered, in the order of their ids. */
function nextIdTime(site: Site, now: number): number {
  return Math.max(now, site.lastIdTime + 1);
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

export function withCheck(site: Site, result: Omit<Check, 'id' | 'siteId'>): Site {
  const lastIdTime = nextIdTime(site, result.checkedAt);
  const check = { ...result, id: newId(lastIdTime), siteId: site.id };
  return withInOutbox({ ...site, lastIdTime, latestCheck: check }, [check], []);
}

export function withNotice(site: Site, notice: Notice, now: number): Site {
  const lastIdTime = nextIdTime(site, now);
  const channels: Channel[] = site.sealedWebhookUrl ? ['email', 'webhook'] : ['email'];
  const alerts = channels.map(
    (channel): Alert => ({
      ...notice,
      id: newId(lastIdTime),
      siteId: site.id,
      channel,
      createdAt: now,
      state: 'pending',
      attempts: 0,
      dueAt: now,
      touchedAt: now,
      waitAsked: false,
      settledAt: null,
      lastError: null,
    }),
  );
  return withInOutbox({ ...site, lastIdTime }, [], alerts);
}
