import type { Static } from 'typebox';
import type { Caller } from '../../accounts/credentials.js';
import { titled } from '../../check/titles.js';
import { conditionOf, needsAttention } from '../../sites/condition.js';
import { titledFindings } from '../../sites/notices.js';
import { roleOf } from '../../sites/rights.js';
import { isCheckPending, nextCheckAt } from '../../sites/schedule.js';
import { visiblePass } from '../../sites/visibility.js';
import type { Account, Alert, Check, Invitation, Site } from '../../store/records.js';
import { isoTime } from '../dates.js';
import { recipientOf } from '../recipient.js';
import type { Services } from '../services.js';
import { publicLinks } from '../site-links.js';
import type * as people from './people-schemas.js';
import { withoutSecrets } from './read-only.js';
import type * as schemas from './schemas.js';

export function checkJson(check: Check): Static<typeof schemas.Check> {
  const { id, outcome, grade, algorithm, parameters, policy, findings, tests, signIn } = titled(check);
  return {
    id,
    checkedAt: isoTime(check.checkedAt),
    outcome,
    grade,
    algorithm,
    parameters,
    policy,
    findings,
    tests,
    signIn,
  };
}

export function alertJson(alert: Alert, team: Account[]): Static<typeof schemas.Alert> {
  const { id, event, title, channel, state, attempts, lastError } = alert;
  return {
    id,
    createdAt: isoTime(alert.createdAt),
    event,
    title,
    findings: titledFindings(alert),
    channel,
    recipient: recipientOf(alert, team),
    state,
    attempts,
    lastError,
  };
}

export function invitationJson({
  id,
  email,
  expiresAt,
  mailError,
}: Invitation & { mailError?: string }): Static<typeof people.Invitation> {
  return { id, email, expiresAt: isoTime(expiresAt), mailError };
}

export async function siteJson(
  site: Site,
  { account, credential }: Caller,
  { sites, config, clock }: Services,
): Promise<Static<typeof schemas.Site>> {
  const { id, baseUrl, host, endpointPath, ownershipToken, ownership, published, paused, suspended } = site;
  const pass = visiblePass(site.shown, clock());
  const next = nextCheckAt(site);
  const condition = conditionOf(site, clock());
  const json = {
    id,
    role: roleOf(site, account.id),
    baseUrl,
    host,
    endpointPath,
    ownershipToken,
    ownership: ownership.state,
    ownershipMethod: ownership.state === 'proven' ? ownership.method : null,
    published,
    paused,
    reminders: site.reminders,
    suspended,
    alertWebhookUrl: await sites.webhookUrl(site),
    alertWebhookFormat: site.webhookFormat,
    condition,
    needsAttention: needsAttention(condition),
    grade: site.standing?.grade ?? null,
    confirmed: pass !== null,
    confirmedUntil: pass && isoTime(pass.expiresAt),
    signInVerified: Boolean(pass?.signInPath),
    checkPending: isCheckPending(site),
    nextCheckAt: next === null ? null : isoTime(next),
    latestCheck: site.latestCheck && checkJson(site.latestCheck),
    ...publicLinks(config, host),
    createdAt: isoTime(site.createdAt),
  };
  return credential.readOnly ? withoutSecrets(json) : json;
}
