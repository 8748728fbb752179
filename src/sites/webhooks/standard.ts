import { titledFindings } from '../notices.js';
import { jsonRequest, type WebhookFormat } from './format.js';

/** Slack reads `<…>` as links and mentions, and its imitators read `@name` and `[label](url)` too. */
function forSlack(text: string): string {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return escaped.replaceAll('@', '@\u200B').replaceAll('](', ']\u200B(');
}

/** `text` is what Slack-style receivers display. The other fields are for programs. */
export const standard: WebhookFormat = {
  label: 'Standard (Slack, Mattermost, your own code)',
  suits: ({ hostname }) => hostname === 'hooks.slack.com',
  request(url, { alert, site, paragraphs, link }) {
    const { id, event, outcome, grade, previousGrade } = alert;
    return jsonRequest(url, {
      text: forSlack(`${paragraphs.join('\n')} Details:\n${link}`),
      id,
      event,
      createdAt: new Date(alert.createdAt).toISOString(),
      site: { id: site.id, host: site.host, baseUrl: site.baseUrl, url: link },
      outcome,
      grade,
      previousGrade,
      findings: titledFindings(alert),
    });
  },
};
