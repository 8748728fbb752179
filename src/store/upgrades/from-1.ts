// Takes the records of schema 1 to schema 2.
// The rules of that release are repeated here on purpose: they must not change when the program's do.
import { DAY, HOUR, MINUTE, SECOND } from '../../duration.js';
import { type Outgoing, type Pass, type Site, timeOfId } from '../records.js';

/** What an operator is likely to have set `CHECK_INTERVAL` to, shortest first. */
const ROUND_INTERVALS = [SECOND, MINUTE, HOUR, DAY]
  .flatMap((unit) => Array.from({ length: 365 }, (_, index) => (index + 1) * unit))
  .sort((a, b) => a - b);

/** When schema 1 planned the check after one at `checkedAt`. */
function plannedAfter({ id, failures }: Site, checkedAt: number, intervalMs: number): number {
  if (failures > 0) {
    const first = Math.min(Math.max(intervalMs / 16, SECOND), 5 * MINUTE);
    return checkedAt + Math.round(Math.min(first * 4 ** (failures - 1), intervalMs));
  }
  const phase = Math.floor((Number.parseInt(id.slice(-8), 16) / 2 ** 32) * intervalMs);
  return phase + Math.ceil((checkedAt + intervalMs / 2 - phase) / intervalMs) * intervalMs;
}

/**
 * Schema 1 showed a pass for three intervals, and did not store the interval. Today's setting may be
 * another: a longer one would revive a pass, and a shorter one would end it. The site's due time was
 * computed from the interval, so it tells which was in force. Today's serves when it cannot.
 */
function intervalOf(site: Site, todaysMs: number): number {
  const { latestCheck, dueAt } = site;
  if (!latestCheck || !dueAt) return todaysMs;
  const fits = (intervalMs: number): boolean =>
    plannedAfter(site, latestCheck.checkedAt, intervalMs) === dueAt;
  return fits(todaysMs) ? todaysMs : (ROUND_INTERVALS.find(fits) ?? todaysMs);
}

function upgradedAlert(alert: Outgoing): Outgoing {
  if (alert.touchedAt !== undefined) return alert;
  // Schema 1 waited half an hour at most between attempts.
  return {
    ...alert,
    touchedAt: Math.max(alert.createdAt, (alert.dueAt ?? 0) - 30 * MINUTE),
    waitAsked: false,
    recipientId: null,
  };
}

function upgradedSite(site: Site, todaysIntervalMs: number): Site {
  if (site.lastIdTime !== undefined) return site;
  const { ownership, latestCheck, outbox } = site;
  const pass: Pass | null = site.pass && {
    ...site.pass,
    expiresAt: site.pass.checkedAt + 3 * intervalOf(site, todaysIntervalMs),
    signInPath: null,
  };
  return {
    ...site,
    memberIds: [],
    invitations: [],
    formerHosts: [],
    formerSecrets: [],
    webhookFormat: 'standard',
    pass,
    shown: site.shown && pass,
    reported: site.failures >= 3 ? 'unreachable' : null,
    signInMark: null,
    putOffSince: null,
    lastIdTime: latestCheck ? timeOfId(latestCheck.id) : 0,
    publicAfter: ownership.state === 'proven' ? ownership.provenAt - 1 : 0,
    outbox: outbox && { ...outbox, alerts: outbox.alerts.map(upgradedAlert) },
  };
}

export const FROM_1 = { sites: upgradedSite, alerts: upgradedAlert };
