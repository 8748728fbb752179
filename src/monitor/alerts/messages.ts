import type { Mail } from '../../net/mail.js';
import { titledFindings } from '../../sites/notices.js';
import type { Message } from '../../sites/webhooks/format.js';
import type { Alert } from '../../store/records.js';

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');
}

export function messageOf(alert: Alert, site: Message['site'], baseUrl: string): Message {
  const paragraphs = [
    `${alert.title}.`,
    ...titledFindings(alert).map(
      ({ code, title, message, fix }) =>
        `${oneLine(title)}.\n[${code}] ${oneLine(message)}\nWhat to do: ${oneLine(fix)}`,
    ),
    `Seen at ${new Date(alert.createdAt).toISOString()}.`,
  ];
  return {
    alert,
    site,
    paragraphs,
    link: baseUrl + (alert.event === 'deleted' ? '/dashboard' : `/sites/${site.id}`),
  };
}

export function alertMail(alert: Alert, site: Message['site'], to: string, baseUrl: string): Mail {
  const { paragraphs, link } = messageOf(alert, site, baseUrl);
  const text = `${paragraphs.join('\n\n')} Details:\n${link}`;
  return { to, subject: `[SaltedHashed] ${alert.title}`, text, messageId: alert.id };
}
