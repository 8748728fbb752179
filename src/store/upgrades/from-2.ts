// Takes the records of schema 2 to schema 3.
import type { Account, Credential, Outgoing, Site } from '../records.js';

/** The one title of schema 2 that held addresses. */
const HANDED_OVER = /^\S+: (\S+) has handed the site to (\S+)$/;

function upgradedAlert(alert: Outgoing): Outgoing {
  if (alert.siteId === null || alert.receiver !== undefined) return alert;
  const named = HANDED_OVER.exec(alert.title)
    ?.slice(1)
    .map((email) => ({ id: null, email }));
  return { ...alert, receiver: alert.recipientId ?? alert.siteId, sentTo: null, ...(named && { named }) };
}

function upgradedSite(site: Site, checkIntervalMs: number): Site {
  if (site.reminders !== undefined) return site;
  const { invitations, ownership, standing, shown, lastIdTime, outbox } = site;
  // Only a change of address leaves a site that has been graded with no proof.
  const moved = ownership.state === 'unproven' && standing !== null;
  return {
    ...site,
    invitations: invitations.map((invitation) => ({ ...invitation, heldBy: null })),
    addressSetBy: 'owner',
    stack: null,
    reminders: true,
    remindAt: moved ? lastIdTime + checkIntervalMs : null,
    periods: shown ? [{ from: shown.checkedAt, to: shown.expiresAt, grade: shown.grade }] : [],
    periodsAfter: lastIdTime,
    outbox: outbox && { ...outbox, alerts: outbox.alerts.map(upgradedAlert) },
  };
}

export const FROM_2 = {
  accounts: (account: Account): Account => ({ ...account, closing: account.closing ?? false }),
  credentials: (credential: Credential): Credential => ({
    ...credential,
    readOnly: credential.readOnly ?? false,
  }),
  sites: upgradedSite,
  alerts: upgradedAlert,
};
