// Character sets as the WHATWG Encoding standard has them. Its names are in lower case here.
import { getBOMEncoding, labelToName, legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js';
import { percentEncodeAfterEncoding } from '@exodus/bytes/whatwg.js';
import { slicesOf } from './slices.js';

/** The standard looks at 1 KiB, and browsers further. */
const PRESCAN_BYTES = 8 * 1024;
const ESCAPED_IN_FORMS = ' !"#$%&\'()+,/:;<=>?@[\\]^`{|}~';

/** The encoding in which a form is sent. No form is sent in UTF-16. */
function forSending(encoding: string): string {
  return /^(?:utf-16|replacement)/.test(encoding) ? 'utf-8' : encoding;
}

function named(label: string | undefined): string | undefined {
  return (label && normalizeEncoding(label)) || undefined;
}

function declaredIn(body: Buffer): string | undefined {
  const start = body.toString('latin1', 0, PRESCAN_BYTES).replace(/<!--.*?(?:-->|$)/gs, '');
  const encoding = named(/<meta\s[^<>]*?charset\s*=\s*["']?([\w:.-]+)/i.exec(start)?.[1]);
  return encoding && forSending(encoding);
}

/** A page that declares nothing is taken for UTF-8, where a browser would guess. */
export function decodePage(body: Buffer, contentType = ''): { source: string; encoding: string } {
  const inHeader = named(/charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType)?.[1]);
  const encoding = getBOMEncoding(body) ?? inHeader ?? declaredIn(body) ?? 'utf-8';
  return { source: legacyHookDecode(body, encoding), encoding };
}

export function encodingOfForm(acceptCharset: string | undefined, ofPage: string): string {
  const accepted = acceptCharset
    ?.slice(0, 1000)
    .split(/[\s,]+/)
    .map(named);
  return forSending(accepted?.find(Boolean) ?? ofPage);
}

export function nameOf(encoding: string): string {
  return labelToName(encoding) ?? encoding;
}

async function bySlices(text: string, encode: (slice: string) => string): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const slice of slicesOf(text)) parts.push(Buffer.from(encode(slice), 'latin1'));
  return Buffer.concat(parts);
}

/** As in a form's body. A character that the encoding lacks is sent as `&#N;`. */
export function percentEncoded(text: string, encoding: string): Promise<Buffer> {
  return bySlices(text, (slice) => percentEncodeAfterEncoding(encoding, slice, ESCAPED_IN_FORMS, true));
}

export function bytesOf(text: string, encoding: string): Promise<Buffer> {
  // The library's only encoder that writes `&#N;` also percent-encodes, which is undone here.
  return bySlices(text, (slice) => unescape(percentEncodeAfterEncoding(encoding, slice, '%')));
}

export async function canCarry(encoding: string, text: string): Promise<boolean> {
  return encoding === 'utf-8' || legacyHookDecode(await bytesOf(text, encoding), encoding) === text;
}
