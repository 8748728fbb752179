import type { Alert, Site } from '../../store/records.js';

/** An alert in words. Any of them may hold text from a site. */
export interface Message {
  alert: Alert;
  site: Pick<Site, 'id' | 'host' | 'baseUrl'>;
  /** The title, a paragraph for each finding, and the time. */
  paragraphs: string[];
  /** The site's page at this service. */
  link: string;
}

export interface WebhookRequest {
  url: URL;
  headers: Record<string, string>;
  body: string;
}

export interface WebhookFormat {
  label: string;
  /** Whether a URL is known to need this format. */
  suits(url: URL): boolean;
  request(url: URL, message: Message): WebhookRequest;
}

export function jsonRequest(url: URL, body: object): WebhookRequest {
  return { url, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** Puts a zero-width space inside whatever begins a mention, a tag, a link or a macro. */
export function defused(text: string): string {
  return text.replace(/[@<]|\](?=\()|\{(?=\{)/g, '$&\u200B');
}

/** Cuts between characters. A limit in bytes also keeps to the same limit in characters. */
export function cut(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(maxBytes - Buffer.byteLength('…')));
  return `${text.slice(0, read)}…`;
}

/** Chat services show a fenced block as it is. With no backtick inside, nothing can end it early. */
export function fencedAbove(footer: string, paragraphs: string[], maxBytes: number): string {
  const fence = (text: string): string => `\`\`\`\n${text}\n\`\`\`\n${footer}`;
  const text = defused(paragraphs.join('\n\n')).replaceAll('`', "'");
  return fence(cut(text, maxBytes - Buffer.byteLength(fence(''))));
}
