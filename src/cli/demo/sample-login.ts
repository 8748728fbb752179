import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';

export type Verify = (stored: string, typed: string) => Promise<boolean>;

const FORM = `<!doctype html><title>Sign in</title><form method="post">
<label>Username <input name="username"></label> <label>Password <input name="password" type="password"></label>
<button>Sign in</button></form>`;

/** A sample site's login, whose only user is the test account. */
export class SampleLogin {
  readonly offer = {
    url: '/login',
    username: 'saltedhashed',
    accountUrl: '/account',
    accountText: 'Signed in as the test account',
  };
  readonly #sessions = new Set<string>();
  #stored: string | undefined;

  constructor(private readonly verify: Verify) {}

  setPassword(stored: string): void {
    this.#stored = stored;
    this.#sessions.clear();
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<ServerResponse> {
    const { url, username, accountUrl, accountText } = this.offer;
    response.setHeader('content-type', 'text/html; charset=utf-8');
    if (request.url === accountUrl) {
      // A browser sends the cookies of every port on this host.
      const session = /\bsample=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1] ?? '';
      return this.#sessions.has(session)
        ? response.end(accountText)
        : response.writeHead(303, { location: url }).end();
    }
    const form = new URLSearchParams(await text(request));
    const stored = form.get('username') === username && this.#stored;
    if (!stored || !(await this.verify(stored, form.get('password') ?? ''))) return response.end(FORM);
    const session = randomUUID();
    this.#sessions.add(session);
    return response
      .writeHead(303, { location: accountUrl, 'set-cookie': `sample=${session}; HttpOnly` })
      .end();
  }
}
