import type { Mail } from '../../net/mail.js';
import { titledFindings } from '../../sites/notices.js';
import type { Alert, Site } from '../../store/records.js';

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');
}

function paragraphs(alert: Alert, site: Site, baseUrl: string): string[] {
  return [
    `${alert.title}.`,
    ...titledFindings(alert).map(
      ({ code, title, message, fix }) =>
        `${oneLine(title)}.\n[${code}] ${oneLine(message)}\nWhat to do: ${oneLine(fix)}`,
    ),
    `Seen at ${new Date(alert.createdAt).toISOString()}. Details:\n${baseUrl}/sites/${site.id}`,
  ];
}

export function alertMail(alert: Alert, site: Site, to: string, baseUrl: string): Mail {
  const text = paragraphs(alert, site, baseUrl).join('\n\n');
  return { to, subject: `[SaltedHashed] ${alert.title}`, text, messageId: alert.id };
}

/** Chat services read `<…>` as links and mentions, and some read `@name` and `[label](url)` too. */
function forChat(text: string): string {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return escaped.replaceAll('@', '@\u200B').replaceAll('](', ']\u200B(');
}

/** `text` is what Slack-style receivers display; the other fields are for programs. */
export function alertWebhookBody(alert: Alert, site: Site, baseUrl: string): string {
  const { id, event, outcome, grade, previousGrade } = alert;
  return JSON.stringify({
    text: forChat(paragraphs(alert, site, baseUrl).join('\n')),
    id,
    event,
    createdAt: new Date(alert.createdAt).toISOString(),
    site: { id: site.id, host: site.host, baseUrl: site.baseUrl, url: `${baseUrl}/sites/${site.id}` },
    outcome,
    grade,
    previousGrade,
    findings: titledFindings(alert),
  });
}
