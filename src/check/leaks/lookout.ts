import { inflateSync } from 'node:zlib';
import { passwordFieldsOf } from '../../browse/fill.js';
import { slicesOf } from '../../browse/slices.js';
import type { Visited } from '../../browse/visited.js';
import type { Visit } from '../../browse/visitor.js';
import type { Leak } from '../report.js';
import { Scanner } from './scanner.js';
import { coreOf, type Spelling, spellingsOfPassword, spellingsOfStored } from './spellings.js';

interface Sought extends Omit<Leak, 'where'> {
  /** Part of any text that gives this one away, were a page to repeat what was typed. */
  telltale: string;
}

/** A shorter string may be an error's text, and a longer one is no hash. */
const STORED_LENGTH = { least: 20, most: 1024 };
const JWT = /(?<![\w-])eyJ[\w-]{10,8192}\.[\w-]{1,8192}/g;
const MAX_TOKENS = 20;

/** Flask compresses a long session cookie, and marks that with a dot. */
function inflated(cookie: string): Buffer[] {
  const packed = /^[^=]*="?\.([\w-]+)/.exec(cookie)?.[1];
  try {
    return packed ? [inflateSync(Buffer.from(packed, 'base64url'), { maxOutputLength: 64 * 1024 })] : [];
  } catch {
    return [];
  }
}

/** Watches a site's replies, or any stream, for the passwords that we set and the strings that were stored. */
export class Lookout {
  readonly #scanner = new Scanner<Sought>();
  readonly #known = new Set<string>();
  readonly #leaks = new Map<Leak['what'], Leak>();

  expectPassword(password: string): void {
    if (!this.#known.has(password)) this.#add('password', password, coreOf(password), spellingsOfPassword);
  }

  expectStored(stored: string): void {
    const { least, most } = STORED_LENGTH;
    if (stored.length >= least && stored.length <= most && !this.#known.has(stored))
      this.#add('hash', stored, stored, spellingsOfStored);
  }

  /** The first leak of each kind since the last call. */
  takeLeaks(): Leak[] {
    const leaks = [...this.#leaks.values()];
    this.#leaks.clear();
    return leaks;
  }

  /** Stored strings belong in a database, so only passwords count here. */
  async search(chunks: Parameters<Scanner<Sought>['scan']>[0], where: string): Promise<void> {
    this.#note(
      [...(await this.#scanner.scan(chunks))].filter(({ what }) => what === 'password'),
      where,
    );
  }

  async watch({ body, typed = [] }: Visit, visited: Visited, cookies: string[]): Promise<void> {
    const look = async (where: string, texts: (string | Buffer)[]): Promise<void> =>
      this.#note(await this.#scanner.scan(texts.flatMap((text) => [text, ' '])), where);
    const { source, headers } = visited;
    await look(
      'a cookie',
      cookies.flatMap((cookie) => [cookie, unescape(cookie), ...inflated(cookie)]),
    );
    await look("a redirect's address", [headers.location ?? '']);
    await look('a token', `${headers.authorization} ${source}`.match(JWT)?.slice(0, MAX_TOKENS) ?? []);

    const found = [...(await this.#scanner.scan(slicesOf(source)))];
    const fresh = found.filter(({ telltale }) => !typed.some((text) => text.includes(telltale)));
    // The answer to a form may repeat what was typed, and so may the same form after a redirect.
    const mayRepeat =
      fresh.length < found.length &&
      (body !== undefined || (await visited.page()).forms.some((form) => passwordFieldsOf(form).length > 0));
    this.#note(mayRepeat ? fresh : found, 'a page');
  }

  #add(what: Leak['what'], secret: string, telltale: string, spell: (secret: string) => Spelling[]): void {
    this.#known.add(secret);
    for (const [how, bytes] of spell(secret)) this.#scanner.add(bytes, { what, how, telltale });
  }

  #note(found: Iterable<Sought>, where: string): void {
    for (const { what, how } of found)
      if (!this.#leaks.has(what)) this.#leaks.set(what, { what, how, where });
  }
}
