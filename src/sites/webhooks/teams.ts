import { cut, defused, jsonRequest, type WebhookFormat } from './format.js';

/** With its JSON around it, this stays well under the 28 KB that Teams takes. */
const MAX_TEXT = 6000;

/** A TextBlock would read Markdown. A TextRun does not. */
function block(line: string, index: number): object {
  const weight = index === 0 ? 'Bolder' : 'Default';
  return { type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: line, weight }] };
}

/** A Teams workflow answers 202 to any body, and posts only the Adaptive Cards among its attachments. */
export const teams: WebhookFormat = {
  label: 'Microsoft Teams',
  suits: ({ hostname }) => /\.(powerplatform\.com|logic\.azure\.com|webhook\.office\.com)$/.test(hostname),
  request(url, { paragraphs, link }) {
    const content = {
      type: 'AdaptiveCard',
      version: '1.2',
      body: cut(defused(paragraphs.join('\n')), MAX_TEXT)
        .split('\n')
        .map(block),
      actions: [{ type: 'Action.OpenUrl', title: 'Details', url: link }],
    };
    return jsonRequest(url, {
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
    });
  },
};
