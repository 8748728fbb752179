import { CookieJar, getPublicSuffix } from 'tough-cookie';
import { describeFailure } from '../net/describe-failure.js';
import { type Outbound, type OutboundRequest, REQUEST_DEADLINE_MS } from '../net/outbound.js';
import { barrierOfStatus, LOOK_AT_THE_SERVER } from './barriers.js';
import type { Filled } from './fill.js';
import { Obstacle } from './obstacle.js';
import { addressWithin, type Origins } from './origins.js';
import { type Body, submissionOf } from './submission.js';
import { Visited } from './visited.js';

const MAX_PAGE_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 5;
const MAX_COOKIES = 100;

/** The cookies that Laravel and Django expect a page's script to repeat in a header. */
const CSRF_HEADERS = new Map([
  ['XSRF-TOKEN', 'x-xsrf-token'],
  ['csrftoken', 'x-csrftoken'],
]);

export interface Visit {
  url: URL;
  /** The default is POST with a body, and GET without. */
  method?: OutboundRequest['method'] | undefined;
  body?: Body | undefined;
  /** The page that led here. */
  referer?: URL | undefined;
  /** A page's script makes the request, rather than a click. */
  byScript?: boolean | undefined;
  /** What was typed for this request, or for the one that redirected to it. */
  typed?: string[] | undefined;
}

/** What all the visitors to one site share. */
export interface Grounds {
  origins: Origins;
  /** Sent to the site's own origin alone. */
  headers?: Record<string, string> | undefined;
  outbound: Outbound;
  signal?: AbortSignal | undefined;
  /** How long the next request may take, if less than usual. Throws an `Obstacle` when no time is left. */
  remainingMs?: () => number;
  /** Sees every reply, with the cookies that it set. */
  onReply?: (visit: Visit, visited: Visited, cookies: string[]) => Promise<void>;
}

function relationOf(referer: URL | undefined, url: URL): string {
  if (!referer) return 'none';
  if (referer.origin === url.origin) return 'same-origin';
  const siteOf = ({ protocol, hostname }: URL): string =>
    protocol + (getPublicSuffix(hostname, { ignoreError: true }) ?? hostname);
  return siteOf(referer) === siteOf(url) ? 'same-site' : 'cross-site';
}

/** One browser with its own, empty cookie jar. It can reach only the listed origins, and only within limits. */
export class Visitor {
  /** When the latest request that held something typed was sent, and when it was answered. */
  typing = { sentAt: 0, answeredAt: 0 };
  readonly #jar = new CookieJar(undefined, { looseMode: true });
  readonly #cookieNames = new Set<string>();
  #token: string | undefined;

  constructor(private readonly grounds: Grounds) {}

  /** Sends a bearer token with every later request. */
  bear(token: string | undefined): void {
    this.#token = token ?? this.#token;
  }

  /** Sends a form of this page. `what` names it for the owner. */
  async submit(from: Visited, { form, typed }: Filled, what: string): Promise<Visited> {
    const { action, body } = await submissionOf(form, typed, from.encoding);
    const { base } = await from.page();
    const against = (action && base && URL.parse(base, from.url.href)) || from.url;
    const url = addressWithin(this.grounds.origins, action, against, `the form's action at ${what}`);
    return this.follow({ url, body, referer: from.url, typed: [...typed.values()] }, what);
  }

  /** Follows redirects as a browser does. */
  async follow(first: Visit, what: string): Promise<Visited> {
    let visit = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const visited = await this.fetch(visit, what);
      const { status, headers } = visited;
      if (headers.location === undefined || ![301, 302, 303, 307, 308].includes(status)) return visited;
      const url = addressWithin(
        this.grounds.origins,
        headers.location,
        visit.url,
        `the redirect from ${what}`,
      );
      visit = status >= 307 ? { ...visit, url } : { ...visit, url, method: 'GET', body: undefined };
    }
    throw new Obstacle(
      `${what} redirected more than ${MAX_REDIRECTS} times`,
      'Look for a loop, such as a session cookie that is set for another host or path.',
    );
  }

  async fetch(visit: Visit, what: string): Promise<Visited> {
    const { outbound, signal, remainingMs, onReply } = this.grounds;
    const { url, body, method = body ? 'POST' : 'GET' } = visit;
    const deadlineMs = Math.min(REQUEST_DEADLINE_MS, Math.ceil(remainingMs?.() ?? Infinity));
    const headers = await this.#headersFor(visit, method);
    const sentAt = performance.now();
    const request = { method, url, headers, body: body?.content, maxBytes: MAX_PAGE_BYTES };
    const reply = await outbound.send({ ...request, deadlineMs, signal });
    if (body && visit.typed) this.typing = { sentAt, answeredAt: performance.now() };

    if (reply.kind === 'failure') {
      const fix = reply.reason === 'headers-too-large' ? 'Set fewer or smaller cookies.' : LOOK_AT_THE_SERVER;
      throw new Obstacle(`at ${what}, ${describeFailure(reply)}`, fix);
    }
    if (reply.kind === 'too-large')
      throw barrierOfStatus(reply, what) ?? new Obstacle(`${what} is over 1 MiB`, 'Name a smaller page.');
    const visited = new Visited(url, reply);
    await this.#keep(reply.cookies, url);
    await onReply?.(visit, visited, reply.cookies);
    const barrier = barrierOfStatus(visited, what);
    if (barrier) throw barrier;
    return visited;
  }

  async #keep(cookies: string[], url: URL): Promise<void> {
    for (const cookie of cookies) {
      if (
        this.#cookieNames.add(cookie.split('=', 1).join()).size > MAX_COOKIES ||
        cookies.length > MAX_COOKIES
      )
        throw new Obstacle(`the site set over ${MAX_COOKIES} cookies in one session`, 'Set fewer cookies.');
      await this.#jar.setCookie(cookie, url.href, { ignoreError: true });
    }
  }

  async #headersFor(
    { url, body, referer, byScript }: Visit,
    method: string,
  ): Promise<Record<string, string>> {
    const given = url.origin === this.grounds.origins[0].origin ? this.grounds.headers : undefined;
    const cookies = await this.#jar.getCookies(url.href);
    const cookie = [given?.cookie, ...cookies.map((one) => one.cookieString())].filter(Boolean).join('; ');
    const relation = relationOf(referer, url);
    const headers: Record<string, string> = {
      ...given,
      accept: byScript ? 'application/json, text/html;q=0.9, */*;q=0.5' : 'text/html, */*;q=0.8',
      'cache-control': 'no-cache',
      'sec-fetch-site': relation,
      'sec-fetch-mode': byScript ? 'cors' : 'navigate',
      'sec-fetch-dest': byScript ? 'empty' : 'document',
      ...(!byScript && { 'sec-fetch-user': '?1' }),
      ...(cookie && { cookie }),
      ...(this.#token && { authorization: `Bearer ${this.#token}` }),
      ...(body && { 'content-type': body.type }),
    };
    if (referer) {
      headers.referer =
        referer.origin + (relation === 'same-origin' ? referer.pathname + referer.search : '/');
      if (method !== 'GET') headers.origin = referer.origin;
    }
    for (const { key, value } of byScript && method !== 'GET' ? cookies : []) {
      const name = CSRF_HEADERS.get(key);
      const token = unescape(value);
      if (name && /^[ -~]+$/.test(token)) headers[name] = token;
    }
    return headers;
  }
}
