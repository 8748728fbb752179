import { WEBHOOK_FORMATS, type WebhookFormatName } from '../../store/records.js';
import { discord } from './discord.js';
import type { WebhookFormat } from './format.js';
import { googleChat } from './google-chat.js';
import { ntfy } from './ntfy.js';
import { standard } from './standard.js';
import { teams } from './teams.js';

export const WEBHOOKS: Record<WebhookFormatName, WebhookFormat> = {
  standard,
  discord,
  teams,
  'google-chat': googleChat,
  ntfy,
};

export function suggestedFormat(url: URL): WebhookFormatName | undefined {
  return WEBHOOK_FORMATS.find((name) => WEBHOOKS[name].suits(url));
}
