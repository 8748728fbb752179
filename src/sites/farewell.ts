// The alert that a site was deleted has to outlive the site, so it takes along what its delivery needs.
import { DAY } from '../duration.js';
import { type Alert, newDelivery, type Parcel, type Site } from '../store/records.js';
import type { Vault } from '../store/vault.js';
import { type DeletionCause, deletionNotice } from './notices.js';
import { alertsOf, everyoneOf } from './state.js';

/** For how long an alert is tried. */
export const ALERT_LIFE_MS = 3 * DAY;

const NEEDED = [
  'id',
  'host',
  'baseUrl',
  'accountId',
  'memberIds',
  'sealedWebhookUrl',
  'webhookFormat',
  'sealedSigningSecret',
  'formerSecrets',
] as const;

/** An alert, with as much of its site as it takes to deliver it. */
export interface Addressed {
  alert: Alert;
  site: Pick<Site, (typeof NEEDED)[number]>;
}

export function farewellsOf(site: Site, cause: DeletionCause, vault: Vault, now: number): Promise<Parcel[]> {
  const leaver = cause === 'account-deleted' ? site.accountId : undefined;
  const told = everyoneOf(site).filter((one) => one !== leaver);
  // With no member left to read it, the webhook was the leaver's alone.
  const alerts = alertsOf(site, deletionNotice(site, cause), now, told.some(Boolean) ? told : []);
  const kept = Object.fromEntries(NEEDED.map((field) => [field, site[field]]));
  return Promise.all(
    alerts.map(async (alert) => ({
      ...newDelivery(now),
      id: alert.id,
      channel: alert.channel,
      receiver: alert.receiver,
      recipientId: alert.recipientId,
      createdAt: now,
      siteId: null,
      sealed: await vault.seal(JSON.stringify({ alert, site: kept })),
      lifeMs: ALERT_LIFE_MS,
      fromOutbox: true,
    })),
  );
}

export async function openFarewell({ sealed }: Parcel, vault: Vault): Promise<Addressed | undefined> {
  return sealed ? JSON.parse(await vault.open(sealed)) : undefined;
}
