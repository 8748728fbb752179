import { type Site, WEBHOOK_FORMATS, type WebhookFormatName } from '../../store/records.js';
import type { Vault } from '../../store/vault.js';
import { parseWebhookUrl } from '../address.js';
import { Refusal } from '../refusal.js';
import { suggestedFormat } from './formats.js';

export interface WebhookChanges {
  /** Null or empty removes the webhook. */
  alertWebhookUrl?: string | null;
  /** Empty asks for the format that suits the URL. Left out, only a URL on a new host gets that one. */
  alertWebhookFormat?: string;
}

function parseFormat(typed: string): WebhookFormatName {
  const format = WEBHOOK_FORMATS.find((name) => name === typed);
  if (format) return format;
  throw new Refusal('invalid', `The format must be one of ${WEBHOOK_FORMATS.join(', ')}.`, {
    field: 'alertWebhookFormat',
  });
}

function formatFor(url: URL, before: URL | undefined, present: WebhookFormatName): WebhookFormatName {
  if (url.host === before?.host) return present;
  return suggestedFormat(url) ?? (before ? 'standard' : present);
}

/** The fields of a site that these changes set. A URL that is saved again keeps its sealed text. */
export async function webhookAfter(
  site: Site,
  { alertWebhookUrl, alertWebhookFormat }: WebhookChanges,
  { vault, allowPrivate }: { vault: Vault; allowPrivate: boolean },
): Promise<Partial<Pick<Site, 'sealedWebhookUrl' | 'webhookFormat'>>> {
  const chosen = alertWebhookFormat ? { webhookFormat: parseFormat(alertWebhookFormat) } : {};
  if (alertWebhookUrl === undefined) return chosen;
  if (!alertWebhookUrl?.trim()) return { sealedWebhookUrl: null, webhookFormat: 'standard', ...chosen };

  const url = parseWebhookUrl(alertWebhookUrl, allowPrivate);
  const before = site.sealedWebhookUrl ? new URL(await vault.open(site.sealedWebhookUrl)) : undefined;
  return {
    sealedWebhookUrl: url.href === before?.href ? site.sealedWebhookUrl : await vault.seal(url.href),
    webhookFormat:
      alertWebhookFormat === ''
        ? (suggestedFormat(url) ?? 'standard')
        : formatFor(url, before, site.webhookFormat),
    ...chosen,
  };
}
