import { fencedAbove, jsonRequest, type WebhookFormat } from './format.js';

const MAX_CONTENT = 2000;
const SUPPRESS_EMBEDS = 4;

/** Discord's "Execute Webhook". */
export const discord: WebhookFormat = {
  label: 'Discord',
  // With /slack after it, a Discord webhook takes the standard body.
  suits: ({ hostname, pathname }) =>
    /(^|\.)discord(app)?\.com$/.test(hostname) && !/\/slack\/?$/.test(pathname),
  request(url, { paragraphs, link }) {
    // Unless it is asked to wait, Discord reports success for a message that it did not save.
    const waiting = new URL(url);
    waiting.searchParams.set('wait', 'true');
    return jsonRequest(waiting, {
      content: fencedAbove(link, paragraphs, MAX_CONTENT),
      allowed_mentions: { parse: [] },
      flags: SUPPRESS_EMBEDS,
    });
  },
};
