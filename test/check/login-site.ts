import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { listen } from '../support/loopback.js';
import { cheapHash } from './sites.js';

export const ACCOUNT_TEXT = 'SaltedHashed test account';
export const OFFER = { url: '/login', username: 'tester', accountUrl: '/account', accountText: ACCOUNT_TEXT };

export const loginForm = (csrf, attributes = '') => `<form method="post" ${attributes}>
  <input type="hidden" name="csrf" value="${csrf}"><input name="user"><input type="password" name="pass">
  <button>Sign in</button></form>`;

/**
 * A site on loopback with a test account and a form login that wants its cookie, token, Origin and Referer.
 * Every part can be replaced, then or later. A part answers with a page or with `{status, headers, body}`.
 */
export async function startLoginSite(parts = {}) {
  const sessions = new Set();
  const site = {
    offer: OFFER,
    /** The stored string, or a reply that refuses the password. */
    store: (password) => cheapHash(password),
    accepts: (typed, password) => typed === password,
    page: ({ csrf }) => loginForm(csrf),
    fieldsOf: ({ body }) => Object.fromEntries(new URLSearchParams(body)),
    isGenuine: ({ headers, cookies }, { csrf }) =>
      csrf === cookies.csrf && headers.origin === site.url && headers.referer?.startsWith(site.url),
    success: ({ session }) => ({
      status: 302,
      headers: { location: '/account', 'set-cookie': `session=${session}` },
    }),
    failure: () => ({ status: 401, body: 'Wrong password' }),
    sessionOf: ({ cookies }) => cookies.session,
    account: ({ signedIn }) =>
      signedIn ? `<h1>${ACCOUNT_TEXT}</h1>` : { status: 302, headers: { location: '/login' } },
    /** Answers any request first, if it returns something. */
    intercept: () => undefined,
    ...parts,
    sessions,
    requests: [],
    /** Each password that the endpoint was given, and each try at the login. */
    set: [],
    tries: [],
  };

  async function endpoint({ body }) {
    const { password } = JSON.parse(body);
    const hash = await site.store(password);
    if (typeof hash !== 'string') return hash;
    site.set.push(password);
    site.stored = hash;
    site.sessions.clear();
    return JSON.stringify({ hash, signIn: site.offer });
  }

  async function login(request) {
    const fields = await site.fieldsOf(request);
    if (!site.isGenuine(request, fields)) return { status: 403 };
    const accepted = fields.user === OFFER.username && (await site.accepts(fields.pass, site.set.at(-1)));
    site.tries.push({ ...fields, accepted });
    if (!accepted) return site.failure(fields);
    const session = randomUUID();
    sessions.add(session);
    return site.success({ session, password: fields.pass });
  }

  function route(request) {
    if (request.path === '/hash') return endpoint(request);
    if (request.path === '/account')
      return site.account({ ...request, signedIn: sessions.has(site.sessionOf(request)) });
    if (request.method === 'POST') return login(request);
    const csrf = request.cookies.csrf ?? randomUUID();
    return { headers: { 'set-cookie': `csrf=${csrf}; Path=/` }, body: site.page({ csrf }) };
  }

  const server = await listen(async ({ method, url, headers }, response, body) => {
    const cookies = Object.fromEntries((headers.cookie ?? '').split('; ').map((pair) => pair.split('=')));
    const request = { method, path: url.split('?')[0], headers, cookies, body };
    site.requests.push(request);
    const reply = (await site.intercept(request)) ?? (await route(request));
    if (typeof reply === 'function') return reply(response);
    const { status = 200, ...rest } = typeof reply === 'string' ? { body: reply } : reply;
    return response.writeHead(status, rest.headers).end(rest.body);
  });
  onTestFinished(server.close);
  return Object.assign(site, {
    url: server.url,
    host: new URL(server.url).host,
    endpoint: `${server.url}/hash`,
  });
}
