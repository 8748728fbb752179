import { CookieJar } from 'tough-cookie';
import { describeFailure } from '../../../net/describe-failure.js';
import { type Outbound, REQUEST_DEADLINE_MS } from '../../../net/outbound.js';
import { Obstacle } from './obstacle.js';
import { onOwnOrigin } from './own-origin.js';

const MAX_PAGE_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 5;
const MAX_COOKIES = 100;
export const MAX_SIGN_IN_MS = 60_000;

/** What all the visits of one sign-in share. */
export interface Grounds {
  endpoint: URL;
  headers: Record<string, string> | undefined;
  outbound: Outbound;
  signal: AbortSignal | undefined;
  /** What is left of the time for the whole sign-in. */
  remainingMs(): number;
}

export interface Visit {
  url: URL;
  /** With a body, it is a POST. */
  body?: { type: string; text: string } | undefined;
  /** The page that led here. */
  referer?: URL | undefined;
  headers?: Record<string, string> | undefined;
}

export interface Visited {
  url: URL;
  status: number;
  location: string | undefined;
  body: string;
  /** The page says that it is in Latin-1, which is then how a browser sends its forms. */
  latin1: boolean;
}

const TOO_SLOW = `the sign-in took over ${MAX_SIGN_IN_MS / 1000} s in all`;
const LOOK_AT_THE_SERVER = "Look in the server's log, and in the firewall's, for the requests to the login.";

function obstacleOf(status: number, what: string): Obstacle | undefined {
  if (status === 429) {
    return new Obstacle(
      `${what} answered 429, a rate limit`,
      'Let one client try to sign in twice in a row, and check less often.',
    );
  }
  if (status === 423) return new Obstacle(`${what} answered 423: the account is locked`, UNLOCK);
  return status >= 500
    ? new Obstacle(`${what} answered ${status}, a server error`, LOOK_AT_THE_SERVER)
    : undefined;
}

export const UNLOCK =
  'Have the endpoint lift the lock-out and clear the count of failures when it sets the password.';

function declaresLatin1(contentType: string, body: Buffer): boolean {
  const declared = /charset=["']?([\w-]+)/i.exec(`${contentType} ${body.toString('latin1', 0, 1024)}`)?.[1];
  return /^(?:iso-8859-15?|latin1|windows-1252)$/i.test(declared ?? '');
}

/** One browser with its own, empty cookie jar. It can reach only the endpoint's origin, and only within limits. */
export class Visitor {
  readonly #jar = new CookieJar(undefined, { looseMode: true });
  #cookiesSet = 0;

  constructor(private readonly grounds: Grounds) {}

  /** Follows redirects as a browser does. `what` names the page for the owner. */
  async follow(first: Visit, what: string): Promise<Visited> {
    let visit = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const visited = await this.fetch(visit, what);
      const { status, location } = visited;
      if (location === undefined || ![301, 302, 303, 307, 308].includes(status)) return visited;
      const url = onOwnOrigin(location, visit.url, this.grounds.endpoint, `the redirect from ${what}`);
      visit = { ...visit, url, body: status >= 307 ? visit.body : undefined };
    }
    throw new Obstacle(
      `${what} redirected more than ${MAX_REDIRECTS} times`,
      'Look for a loop, such as a session cookie that is set for another host or path.',
    );
  }

  async fetch(visit: Visit, what: string): Promise<Visited> {
    const { outbound, signal, remainingMs } = this.grounds;
    const { url, body } = visit;
    const deadlineMs = Math.min(REQUEST_DEADLINE_MS, Math.floor(remainingMs()));
    if (deadlineMs <= 0) throw new Obstacle(TOO_SLOW, LOOK_AT_THE_SERVER);
    const reply = await outbound.send({
      method: body ? 'POST' : 'GET',
      url,
      headers: await this.#headersFor(visit),
      body: body?.text,
      maxBytes: MAX_PAGE_BYTES,
      deadlineMs,
      signal,
    });

    if (reply.kind === 'failure') {
      const outOfTime = reply.reason === 'timeout' && deadlineMs < REQUEST_DEADLINE_MS;
      throw new Obstacle(outOfTime ? TOO_SLOW : `at ${what}, ${describeFailure(reply)}`, LOOK_AT_THE_SERVER);
    }
    const { status, headers, cookies } = reply;
    const obstacle = obstacleOf(status, what);
    if (obstacle) throw obstacle;
    if (reply.kind === 'too-large') throw new Obstacle(`${what} is over 1 MiB`, 'Offer a smaller page.');

    this.#cookiesSet += cookies.length;
    if (this.#cookiesSet > MAX_COOKIES) {
      throw new Obstacle(`the site set over ${MAX_COOKIES} cookies in one sign-in`, 'Set fewer cookies.');
    }
    for (const cookie of cookies) await this.#jar.setCookie(cookie, url.href, { ignoreError: true });
    const latin1 = declaresLatin1(headers['content-type'] ?? '', reply.body);
    return {
      url,
      status,
      location: headers.location,
      body: reply.body.toString(latin1 ? 'latin1' : 'utf8'),
      latin1,
    };
  }

  async #headersFor({ url, body, referer, headers }: Visit): Promise<Record<string, string>> {
    const given = this.grounds.headers;
    const cookie = [given?.cookie, await this.#jar.getCookieString(url.href)].filter(Boolean).join('; ');
    return {
      ...given,
      accept: 'text/html, */*;q=0.8',
      'cache-control': 'no-cache',
      ...(cookie && { cookie }),
      ...(referer && { referer: referer.origin + referer.pathname + referer.search }),
      ...(body && { origin: url.origin, 'content-type': body.type }),
      ...headers,
    };
  }
}
