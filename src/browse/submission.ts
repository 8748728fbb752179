// A form's entries as the body of a request, in each of the HTML standard's three encodings.
import { randomBytes } from 'node:crypto';
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { bytesOf, canCarry, encodingOfForm, nameOf, percentEncoded } from './charset.js';
import { defaultButtonOf, type Entry, entriesOf, type Typed } from './entries.js';
import { Obstacle } from './obstacle.js';
import type { Form } from './page.js';
import { slicesOf } from './slices.js';

export interface Body {
  type: string;
  content: string | Buffer;
}

export interface Submission {
  /** As the page wrote it. Empty means the page's own address. */
  action: string;
  entries: Entry[];
  body: Body;
}

const ENTRIES_IN_A_TURN = 200;
const [AMPERSAND, EQUALS] = [Buffer.from('&'), Buffer.from('=')];

async function withCrLf(text: string): Promise<string> {
  let whole = '';
  // `replace` would leave a tree of pieces, one for each line, to be flattened all at once.
  for await (const slice of slicesOf(text)) whole += slice.split(/\r\n?|\n/).join('\r\n');
  return whole;
}

async function eachEncoded(
  entries: Entry[],
  encode: (name: string, value: string | null) => Promise<Buffer>,
): Promise<Buffer> {
  const encoded: Buffer[] = [];
  for (const [name, value] of entries) {
    if (encoded.length % ENTRIES_IN_A_TURN === 0) await yieldToIo();
    encoded.push(await encode(await withCrLf(name), value && (await withCrLf(value))));
  }
  return Buffer.concat(encoded);
}

export async function urlEncoded(entries: Entry[], encoding = 'utf-8'): Promise<Body> {
  const pairs = await eachEncoded(entries, async (name, value) =>
    Buffer.concat([
      AMPERSAND,
      await percentEncoded(name, encoding),
      EQUALS,
      await percentEncoded(value ?? '', encoding),
    ]),
  );
  return { type: 'application/x-www-form-urlencoded', content: pairs.subarray(AMPERSAND.length) };
}

async function multipart(entries: Entry[], encoding: string): Promise<Body> {
  const boundary = `----SaltedHashed${randomBytes(12).toString('hex')}`;
  const parts = await eachEncoded(entries, (name, value) => {
    const quoted = name.replace(/["\r\n]/g, encodeURIComponent);
    const file = value === null ? '; filename=""\r\nContent-Type: application/octet-stream' : '';
    const head = `--${boundary}\r\nContent-Disposition: form-data; name="${quoted}"${file}`;
    return bytesOf(`${head}\r\n\r\n${value ?? ''}\r\n`, encoding);
  });
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    content: Buffer.concat([parts, Buffer.from(`--${boundary}--\r\n`)]),
  };
}

async function plainText(entries: Entry[], encoding: string): Promise<Body> {
  const lines = await eachEncoded(entries, (name, value) => bytesOf(`${name}=${value ?? ''}\r\n`, encoding));
  return { type: 'text/plain', content: lines };
}

/** The default button's own `formaction`, `formmethod` or `formenctype` outranks the form's. */
function settingOf(form: Form, name: 'action' | 'method' | 'enctype'): string {
  return (defaultButtonOf(form)?.attributes[`form${name}`] ?? form.attributes[name] ?? '').trim();
}

export function isPosted(form: Form): boolean {
  return settingOf(form, 'method').toLowerCase() === 'post';
}

/** What a browser sends when someone types into a form and presses Enter. */
export async function submissionOf(form: Form, typed: Typed, pageEncoding: string): Promise<Submission> {
  if (!isPosted(form)) {
    throw new Obstacle(
      'the form does not use POST, and we put no password in an address',
      'If a script sends the form, name the address that the script calls instead, with "json".',
    );
  }
  const encoding = encodingOfForm(form.attributes['accept-charset'], pageEncoding);
  if (!(await canCarry(encoding, [...typed.values()].join(' ')))) {
    throw new Obstacle(
      `the form is sent in ${nameOf(encoding)}, which lacks a character that was to be typed`,
      'Serve the page in UTF-8.',
      'untypable',
    );
  }
  await yieldToIo();
  const entries = entriesOf(form, typed, nameOf(encoding));
  const enctype = settingOf(form, 'enctype').toLowerCase();
  const encode =
    enctype === 'multipart/form-data' ? multipart : enctype === 'text/plain' ? plainText : urlEncoded;
  return { action: settingOf(form, 'action'), entries, body: await encode(entries, encoding) };
}
