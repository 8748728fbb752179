import { cut, type WebhookFormat } from './format.js';

/** From 4,096 bytes on, ntfy turns a message into an attachment. */
const MAX_MESSAGE = 4000;

/** Publishes to the topic in the URL. ntfy shows a text/plain body as it is, and has no mentions. */
export const ntfy: WebhookFormat = {
  label: 'ntfy',
  // With a template in its URL, ntfy picks fields from the standard body.
  suits: ({ hostname, search }) => /^ntfy\./.test(hostname) && !/[?&](template|tpl)=/i.test(search),
  request: (url, { alert, paragraphs, link }) => ({
    url,
    headers: {
      'content-type': 'text/plain; charset=utf-8',
      'x-title': alert.title.replace(/[^ -~]/g, '?'),
      'x-click': new URL(link).href,
    },
    body: cut(paragraphs.slice(1).join('\n\n'), MAX_MESSAGE),
  }),
};
