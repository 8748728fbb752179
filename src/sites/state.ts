import type { Alert, Check, Notice, Site } from '../store/records.js';
import { newId } from '../store/records.js';
import { AT_ONCE, NO_TURN, withCheckRestarted } from './schedule.js';
import { passToShow } from './visibility.js';

/** A site would have to prove more hosts than this between two polls for a web process to miss one. */
const FORMER_HOSTS_KEPT = 10;

/** The owner, then the members. */
export function teamOf({ accountId, memberIds }: Site): string[] {
  return [accountId, ...memberIds];
}

/** For an account that has the site. */
export function roleOf(site: Site, accountId: string): 'owner' | 'member' {
  return site.accountId === accountId ? 'owner' : 'member';
}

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

/** Each person gets an alert of their own, so that one full mailbox neither delays nor repeats another's mail. */
export function withNotice(site: Site, notice: Notice, now: number): Site {
  const lastIdTime = nextIdTime(site, now);
  const recipientIds = site.sealedWebhookUrl ? [...teamOf(site), null] : teamOf(site);
  const alerts = recipientIds.map(
    (recipientId): Alert => ({
      ...notice,
      id: newId(lastIdTime),
      siteId: site.id,
      channel: recipientId ? 'email' : 'webhook',
      recipientId,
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
