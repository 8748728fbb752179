import { createHash } from 'node:crypto';
import bcrypt from 'bcrypt';
import { onTestFinished } from 'vitest';
import { startLoginSite } from '../check/login-site.ts';
import { modestHash } from '../check/sites.ts';
import { listen } from './loopback.ts';

/** How many passwords a sound site gets in a check, when it offers no sign-in. */
export const POSTS_IN_A_CHECK = 7;

/** Ways to store a password. A number is an HTTP status to answer with instead. */
export const STORAGE = {
  strong: (password) => bcrypt.hash(password, 10),
  modest: (password) => modestHash(password),
  md5: (password) => createHash('md5').update(password).digest('hex'),
  opaque: (password) => `vault:${createHash('sha1').update(`key${password}`).digest('base64')}`,
  down: () => 503,
  hanging: () => new Promise(() => {}),
};

/** A real site on loopback whose token file and password storage a test can change. */
export async function startOwnerSite(storage = STORAGE.modest, options = {}) {
  const site = { storage, tokenFile: '', tokenStatus: 200, posts: [], hashes: [], looks: 0 };
  async function handle(request, response, body) {
    if (request.method === 'GET') {
      site.looks += 1;
      await site.onLook?.();
      return response.writeHead(site.tokenStatus).end(site.tokenFile);
    }
    site.posts.push({
      path: request.url,
      headers: request.headers,
      body,
      password: JSON.parse(body).password,
    });
    const hash = await site.storage(JSON.parse(body).password);
    if (typeof hash === 'number') return response.writeHead(hash).end();
    site.hashes.push(hash);
    return response.end(JSON.stringify({ hash }));
  }
  let server = await listen(handle, options);
  onTestFinished(() => server.close());
  return Object.assign(site, {
    url: server.url,
    port: server.port,
    host: new URL(server.url).host,
    close: () => server.close(),
    async reopen() {
      server = await listen(handle, { ...options, port: server.port });
    },
  });
}

/** A site with a test account and a real login, for an owner to add with `WITH_LOGIN`. */
export async function startOwnerSiteWithLogin() {
  const site = await startLoginSite({
    store: STORAGE.modest,
    intercept: ({ path }) => (path.startsWith('/.well-known/') ? site.tokenFile : undefined),
  });
  return site;
}

export const WITH_LOGIN = { endpointPath: '/hash' };

/** Holds the site's answers back until the returned function is called. */
export function holdAnswers(server) {
  const { storage } = server;
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  server.storage = (password) => released.then(() => storage(password));
  return release;
}

export function startOwnerSites(count, storage) {
  return Promise.all(Array.from({ length: count }, () => startOwnerSite(storage)));
}

/** A webhook receiver. Its `headers` and `status` may be changed, and the status set to `hang`. */
export async function startReceiver() {
  const receiver = { status: 200, calls: [] };
  const server = await listen((request, response, body) => {
    receiver.calls.push({ headers: request.headers, body, json: JSON.parse(body), status: receiver.status });
    if (receiver.status !== 'hang')
      response.writeHead(receiver.status, receiver.headers).end('private words');
  });
  onTestFinished(server.close);
  return Object.assign(receiver, {
    url: `${server.url}/hook`,
    events: () => receiver.calls.filter(({ status }) => status === 200).map(({ json }) => json.event),
  });
}
