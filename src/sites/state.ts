import type { Alert, Check, Notice, Outbox, Site } from '../store/records.js';
import { newDelivery, newId } from '../store/records.js';
import { teamOf } from './rights.js';
import { AT_ONCE, NO_TURN, withCheckRestarted } from './schedule.js';
import { passToShow } from './visibility.js';

/** A site would have to prove more hosts than this between two polls for a web process to miss one. */
const FORMER_HOSTS_KEPT = 10;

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
  return { ...site, pass: null, periods: [], publicAfter: site.lastIdTime };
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
  const memory = site.memory && { saltFingerprints: site.memory.saltFingerprints, probeFindings: {} };
  return { ...startedOver(site), endpointPath, latestCheck: null, memory };
}

/** The token stays, since an endpoint that serves it at the old address usually serves it at the new one too. */
export function withAddress(site: Site, { origin, host }: URL): Site {
  const left = site.provenHost === null ? [] : [site.provenHost];
  return {
    ...withEndpoint(site, site.endpointPath),
    baseUrl: origin,
    host,
    formerHosts: [...new Set([...left, ...site.formerHosts])].slice(0, FORMER_HOSTS_KEPT),
    ownership: { state: 'unproven' },
  };
}

/** History is listed, and alerts are delivered, in the order of their ids. */
function nextIdTime(site: Site, now: number): number {
  return Math.max(now, site.lastIdTime + 1);
}

export function withInOutbox(site: Site, { checks = [], alerts = [], ...more }: Partial<Outbox>): Site {
  const { outbox } = site;
  return {
    ...site,
    outbox: {
      ...outbox,
      ...more,
      checks: [...(outbox?.checks ?? []), ...checks],
      alerts: [...(outbox?.alerts ?? []), ...alerts],
    },
  };
}

export function withCheck(site: Site, result: Omit<Check, 'id' | 'siteId'>): Site {
  const lastIdTime = nextIdTime(site, result.checkedAt);
  const check = { ...result, id: newId(lastIdTime), siteId: site.id };
  return withInOutbox({ ...site, lastIdTime, latestCheck: check }, { checks: [check] });
}

/** Accounts by their ids, and null for the webhook. */
export type Audience = (string | null)[];

export function everyoneOf(site: Site): Audience {
  return site.sealedWebhookUrl ? [...teamOf(site), null] : teamOf(site);
}

/** Each person gets an alert of their own, so that one full mailbox neither delays nor repeats another's mail. */
export function alertsOf(site: Site, notice: Notice, now: number, audience: Audience): Alert[] {
  return audience.map((recipientId) => ({
    ...notice,
    ...newDelivery(now),
    id: newId(nextIdTime(site, now)),
    siteId: site.id,
    channel: recipientId ? 'email' : 'webhook',
    receiver: recipientId ?? site.id,
    recipientId,
    sentTo: null,
    createdAt: now,
  }));
}

export function withNotice(site: Site, notice: Notice, now: number, audience = everyoneOf(site)): Site {
  const alerts = alertsOf(site, notice, now, audience);
  return withInOutbox({ ...site, lastIdTime: nextIdTime(site, now) }, { alerts });
}
