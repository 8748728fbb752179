// A small site with every way of setting a password. It is sound, until a test replaces one of its parts.
import { createHash, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import argon2 from 'argon2';
import { onTestFinished } from 'vitest';
import { titled } from '../../src/check/titles.js';
import { HashGate } from '../../src/hashes/gate.js';
import { OutboundClient } from '../../src/net/client.js';
import { siteOf } from '../../src/walk/site/site.js';
import { walkSite } from '../../src/walk/walk.js';
import { modestHash } from '../check/sites.js';
import { listen } from '../support/loopback.js';
import { scratchFolder } from '../support/scratch.js';

export const USERNAME = 'probe@example.com';
export const FIRST = 'The owner chose th1s';
export const hash = modestHash;
export const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex');

/** Like many a real login, it still takes the rows of its earlier schemes. */
export const verify = async (stored, typed) =>
  stored.startsWith('$argon2')
    ? argon2.verify(stored, typed)
    : stored === typed || stored === digest('md5', typed);

const input = (name, more = '') => `<input name="${name}" ${more}>`;
const secret = (name) => input(name, 'type="password"');
const form = (action, ...fields) =>
  `<form method="post" action="${action}">${input('csrf', 'type="hidden" value="ok"')}${fields.join('')}<button>Send</button></form>`;
const LOGIN = form('/login', input('email', 'type="email"'), secret('password'));
const DELETE = form('/account/delete', secret('password'));
const token = () => randomBytes(16).toString('hex');

const SOUND = {
  store: { change: hash, reset: hash, admin: hash, signUp: hash },
  verify,
  /** Each of these may change the user. */
  onSignIn: () => {},
  onProfile: () => {},
  onSet: () => {},
  refuses: () => false,
  /** May answer in the site's place. */
  intercept: () => undefined,
  cookies: () => [],
  accountExtra: () => '',
  logLine: ({ route }) => route,
  notice: () => 'Your password was changed.',
  mailOf: (link) => `To reset your password, open ${link}.`,
  endsSessions: 'others',
};

export async function openShop(faults = {}) {
  const parts = { ...SOUND, ...faults, store: { ...SOUND.store, ...faults.store } };
  const folder = scratchFolder();
  const shop = {
    folder,
    parts,
    requests: [],
    log: [],
    mails: [],
    typed: [],
    changes: 0,
    failures: 0,
  };
  const user = {
    email: USERNAME,
    name: 'Probe Account',
    phone: '',
    stored: await (faults.first ?? hash)(FIRST),
  };
  const users = new Map([[USERNAME, user]]);
  const sessions = new Map();
  const resets = new Map();
  const writeRow = () => writeFileSync(join(folder, 'row'), user.stored);
  writeRow();

  async function set(way, who, password, session) {
    if (parts.refuses(password, way)) return false;
    shop.typed.push(password);
    await parts.beforeSet?.(way, shop.changes);
    who.stored = (await parts.store[way](password, who)) ?? who.stored;
    for (const [id, owner] of sessions)
      if (owner === who && parts.endsSessions && (id !== session || parts.endsSessions === 'all'))
        sessions.delete(id);
    shop.mails.push(parts.notice(password));
    writeRow();
    await parts.onSet(who, password, shop.changes++);
    return true;
  }

  async function signIn({ email, password }) {
    const who = users.get(email);
    if (!who || !(await parts.verify(who.stored, password))) return void shop.failures++;
    await parts.onSignIn(who, password);
    writeRow();
    const id = token();
    sessions.set(id, who);
    return id;
  }

  const to = (location, cookies = []) => ({ status: 303, headers: { location, 'set-cookie': cookies } });
  const changeForm =
    DELETE + form('/account/password', secret('old_password'), secret('new1'), secret('new2'));
  const open = {
    'GET /login': () => LOGIN,
    async 'POST /login'({ sent }) {
      const id = await signIn(sent);
      return id
        ? to('/account', [`session=${id}`, ...parts.cookies(sent.password)])
        : `Wrong password. ${LOGIN}`;
    },
    async 'POST /api/login'({ sent }) {
      const id = await signIn(sent);
      return id ? JSON.stringify({ data: { token: id } }) : { status: 401 };
    },
    'GET /forgot': () => LOGIN + form('/forgot', input('email', 'type="email" required')),
    'POST /forgot'({ sent }) {
      const id = token();
      resets.set(id, users.get(sent.email));
      shop.mails.push(parts.mailOf(`${shop.url}/reset?user=1&key=${id}`));
      return 'Look in your mail.';
    },
    'GET /reset': ({ url }) =>
      resets.get(url.searchParams.get('key')) ? form('', secret('password'), secret('again')) : 'Used.',
    async 'POST /reset'({ url, sent }) {
      const key = url.searchParams.get('key');
      if (sent.password === sent.again) await set('reset', resets.get(key), sent.password);
      resets.delete(key);
      return to('/login');
    },
    'GET /join': () =>
      LOGIN +
      form(
        '/join',
        input('email'),
        input('name'),
        secret('password'),
        input('terms', 'type="checkbox" required'),
      ),
    async 'POST /join'({ sent: { email, name, password, terms } }) {
      const who = { email, name, phone: '' };
      if (terms !== 'yes' || !(await set('signUp', who, password))) return 'Look at the form again.';
      users.set(email, who);
      return to('/login');
    },
  };
  const signedIn = {
    'GET /account': ({ who }) =>
      `<h1>${who.name}</h1>${parts.accountExtra(who)}${form('/logout')}${form('/account', input('phone', `value="${who.phone}"`))}${DELETE}`,
    async 'POST /account'({ who, sent }) {
      who.phone = sent.phone;
      await parts.onProfile(who);
      writeRow();
      return to('/account');
    },
    'GET /account/password': () => changeForm,
    async 'POST /account/password'({ who, session, sent: { old_password, new1, new2 } }) {
      const allowed = new1 === new2 && (await parts.verify(who.stored, old_password));
      return allowed && (await set('change', who, new1, session)) ? to('/account') : changeForm;
    },
    async 'PUT /api/password'({ who, session, sent }) {
      const allowed = await parts.verify(who.stored, sent.current);
      return { status: allowed && (await set('change', who, sent.next.value, session)) ? 204 : 400 };
    },
    'POST /account/delete': ({ who }) => String(users.delete(who.email)),
  };

  const server = await listen(async (request, response, body) => {
    const url = new URL(request.url, shop.url);
    const { cookie = '', authorization = '', 'content-type': type } = request.headers;
    const session = /session=(\w+)/.exec(cookie)?.[1] ?? authorization.slice('Bearer '.length);
    const sent =
      type === 'application/json' ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const route = `${request.method} ${url.pathname}`;
    const visit = { route, url, sent, body, session, headers: request.headers, who: sessions.get(session) };
    shop.requests.push(`${request.method} ${request.url}`);
    shop.log.push(parts.logLine(visit));
    const forged = request.method === 'POST' && !route.includes('/api/') && sent.csrf !== 'ok';
    const handle = forged
      ? () => ({ status: 403 })
      : (open[route] ?? (signedIn[route] && (visit.who ? signedIn[route] : () => to('/login'))));
    const reply = (await parts.intercept(visit)) ?? (await handle?.(visit)) ?? { status: 404 };
    const { status = 200, headers, page } = typeof reply === 'string' ? { page: reply } : reply;
    response.writeHead(status, { 'content-type': 'text/html; charset=utf-8', ...headers }).end(page);
  });
  onTestFinished(() => server.close());

  const least = {
    url: server.url,
    username: USERNAME,
    signIn: '/login',
    account: { url: '/account', text: 'Probe Account' },
    read: ({ username }) => users.get(username)?.stored,
    setPassword: { change: '/account/password' },
  };
  const whole = {
    ...least,
    setPassword: {
      ...least.setPassword,
      reset: ['/forgot', { link: () => shop.mails.at(-1) }],
      admin: { run: ({ username, newPassword }) => set('admin', users.get(username), newPassword) },
    },
    newAccount: { signUp: { page: '/join', fields: { name: 'Probe Account', terms: 'yes' } } },
    keepPassword: { profile: { page: '/account', fields: { phone: '555 0100' } } },
    search: {
      log: () => shop.log.join('\n'),
      mail: () => shop.mails.join('\n'),
      database: () => JSON.stringify([...users.values()]),
    },
  };
  const statePath = join(folder, 'site.yml.state');
  const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: true });
  const terms = { password: FIRST, statePath, outbound, hasher: new HashGate().hasherFor('test') };

  return Object.assign(shop, {
    url: server.url,
    user,
    users,
    least,
    whole,
    statePath,
    terms,
    write: (name, text) => writeFileSync(join(folder, name), text),
    hasFirstPassword: () => parts.verify(user.stored, FIRST),
    /** A file for the command, with `changes` on top of the least that a walk needs. */
    writeSiteFile(changes = {}) {
      writeFileSync(
        join(folder, 'site.yml'),
        JSON.stringify({ ...least, read: 'cat row', ...changes }, null, 2),
      );
      return join(folder, 'site.yml');
    },
    async walk(file = whole, more = {}) {
      const waits = [];
      const sleep = async (ms) => void waits.push(ms);
      const report = titled(await walkSite(siteOf(file, folder), { ...terms, sleep, ...more }));
      // The shop's hash is cheap, to keep the tests quick.
      const findings = report.findings.filter(({ code }) => code !== 'low-cost');
      return {
        ...report,
        waits,
        found: findings.map(({ way, code }) => `${way ?? 'walk'}: ${code}`),
        said: findings.map(({ message, fix }) => `${message} ${fix}`).join('\n'),
        outcomes: Object.fromEntries(
          [...report.ways, ...report.searches].map(({ name, outcome }) => [name, outcome]),
        ),
      };
    },
  });
}
