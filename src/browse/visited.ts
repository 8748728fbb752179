import type { HttpReply } from '../net/outbound.js';
import { decodePage } from './charset.js';
import { type Page, readPage } from './page.js';
import { slicesOf } from './slices.js';

const JSON_ESCAPE = /\\u([0-9a-f]{4})|\\(["\\/])|\\(?:u[0-9a-f]{0,3})?$/gi;

/** A site's reply to one request. It is parsed only if someone asks what is on it. */
export class Visited {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly source: string;
  readonly encoding: string;
  #page: Promise<Page> | undefined;

  constructor(
    readonly url: URL,
    { status, headers, body }: HttpReply,
  ) {
    this.status = status;
    this.headers = headers;
    ({ source: this.source, encoding: this.encoding } = decodePage(body, headers['content-type']));
  }

  page(): Promise<Page> {
    this.#page ??= readPage(this.source);
    return this.#page;
  }

  /** The text may be written with entities or JSON's escapes, or run over several lines and tags. */
  async shows(text: string): Promise<boolean> {
    if (this.source.includes(text) || (await this.page()).text.includes(text)) return true;
    let unescaped = '';
    let rest = '';
    for await (const slice of slicesOf(this.source)) {
      // An escape that the slice cuts in two waits for the next.
      const whole = rest + slice;
      rest = '';
      unescaped += whole.replace(JSON_ESCAPE, (found, code, plain) => {
        if (!code && !plain) rest = found;
        return code ? String.fromCharCode(Number.parseInt(code, 16)) : (plain ?? '');
      });
    }
    return unescaped.includes(text);
  }

  /** A bearer token in a JSON reply. A name with dots may be a path, such as `data.token`. */
  token(field: string): string | undefined {
    const at = (value: unknown, name: string): unknown =>
      (value as Record<string, unknown> | undefined)?.[name];
    let reply: unknown;
    try {
      reply = JSON.parse(this.source);
    } catch {
      return undefined;
    }
    const token = at(reply, field) ?? field.split('.').reduce(at, reply);
    const usable = typeof token === 'string' && /^[ -~]{1,8192}$/.test(token);
    return usable ? token.replace(/^Bearer /, '') : undefined;
  }
}
