import { once } from 'node:events';
import { existsSync } from 'node:fs';
import argon2 from 'argon2';
import { describe, expect, it, onTestFinished } from 'vitest';
import { newSigningSecret, signatureHeaders } from '../../src/net/signature.js';
import { Answerer } from '../../src/walk/endpoint/answerer.js';
import { endpointServer } from '../../src/walk/endpoint/server.js';
import { settingsOf } from '../../src/walk/endpoint/settings.js';
import { siteOf } from '../../src/walk/site/site.js';
import { checkUrl, strongHash } from '../check/sites.js';
import { runCli, spawnCli } from '../support/cli.js';
import { digest, FIRST, hash, openShop, USERNAME, verify } from './shop.js';

const secret = newSigningSecret();
const ON = { SALTEDHASHED_SECRET: secret, SALTEDHASHED_SIGN_IN: 'true' };
const PASSWORD = 'q7RK4!TzbW0mcLa92Hd';

function post(url, password, { signedBy = secret, id } = {}) {
  const body = JSON.stringify({ password });
  return fetch(`${url}/saltedhashed`, {
    method: 'POST',
    body,
    headers: signatureHeaders([signedBy], body, id),
  });
}

/** The shop passes /saltedhashed on, as its proxy would. */
async function shopWithEndpoint(faults = {}, changes = () => ({}), env = ON) {
  const shop = await openShop(faults);
  const site = siteOf({ ...shop.least, ...changes(shop) }, shop.folder);
  const settings = settingsOf(site, env);
  const obstacles = [];
  const answerer = new Answerer(site, {
    ...shop.terms,
    signInIsOn: settings.signInIsOn,
    onObstacle: ({ what }) => obstacles.push(what),
  });
  await answerer.start();
  const app = endpointServer(answerer, settings, shop.statePath);
  onTestFinished(() => answerer.stop());
  const own = shop.parts.intercept;
  shop.parts.intercept = async (visit) => {
    if (visit.route !== 'POST /saltedhashed') return own(visit);
    const reply = await app.inject({
      method: 'POST',
      url: '/saltedhashed',
      headers: visit.headers,
      body: visit.body,
    });
    return { status: reply.statusCode, headers: reply.headers, page: reply.body };
  };
  return Object.assign(shop, {
    obstacles,
    check: () => checkUrl(`${shop.url}/saltedhashed`, { signingSecret: secret }),
    async ask(password = PASSWORD, options = {}) {
      const reply = await post(shop.url, password, options);
      return { status: reply.status, retryAfter: reply.headers.get('retry-after'), body: await reply.json() };
    },
  });
}

it('earns a verified sign-in for a sound site, check after check', async () => {
  const shop = await shopWithEndpoint();
  for (const _ of [1, 2])
    expect(await shop.check()).toMatchObject({
      codes: ['low-cost'],
      signIn: { verified: true, path: '/login' },
    });
  expect(shop.failures).toBe(2);
});

it('offers a login that has no form', async () => {
  const signIn = {
    url: '/api/login',
    json: { email: '{username}', password: '{password}' },
    token: 'data.token',
  };
  const shop = await shopWithEndpoint({}, () => ({ signIn }));
  expect((await shop.check()).signIn).toEqual({ verified: true, path: '/api/login' });
});

it.each([
  ['fast-hash', (password) => digest('md5', password)],
  ['plaintext', (password) => password],
  [
    'salt-reused',
    (password) => strongHash(password, { timeCost: 1, salt: Buffer.from(digest('sha512', password), 'hex') }),
  ],
])("shows what the site's own form stores: %s", async (code, change) => {
  const shop = await shopWithEndpoint({ store: { change } });
  expect(await shop.check()).toMatchObject({ outcome: 'failed', codes: expect.arrayContaining([code]) });
});

describe('sends nothing that may hold a pepper', () => {
  const stored = (store) => ({
    first: store,
    store: { change: store },
    verify: async (row, typed) => row === store(typed),
  });

  it.each([
    [
      'a slow hash',
      {
        first: (p) => hash(`${p}pepper`),
        store: { change: (p) => hash(`${p}pepper`) },
        verify: (row, p) => argon2.verify(row, `${p}pepper`),
      },
    ],
    ['a fast hash', stored((password) => digest('sha256', `${password}pepper`))],
    ['an unknown string', stored((password) => `v1.${digest('sha256', password).slice(9)}`)],
  ])('%s', async (_, faults) => {
    const shop = await shopWithEndpoint(faults);
    expect(await shop.ask()).toMatchObject({ status: 501, body: { code: 'may-hold-pepper' } });
  });

  it('a password in the clear', async () => {
    const shop = await shopWithEndpoint(stored((password) => `${password}:pepper`));
    expect((await shop.ask()).body.hash).toBe(PASSWORD);
  });

  it("the row's other columns", async () => {
    const shop = await shopWithEndpoint({}, ({ user }) => ({
      read: () => ({ hash: user.stored, salt: 'pepper', key: 'pepper' }),
    }));
    expect(Object.keys((await shop.ask()).body)).toEqual(['hash', 'signIn']);
  });
});

it('refuses what is not signed, is sent again, or is no challenge, and changes nothing for it', async () => {
  const shop = await shopWithEndpoint();
  expect(await shop.ask(PASSWORD, { signedBy: newSigningSecret() })).toMatchObject({
    status: 401,
    body: { code: 'bad-signature' },
  });
  for (const password of [7, '', 'a\u0000b'])
    expect(await shop.ask(password)).toMatchObject({ status: 400, body: { code: 'bad-request' } });
  expect(shop.changes).toBe(0);
  expect((await shop.ask(PASSWORD, { id: 'once' })).status).toBe(200);
  expect((await shop.ask(PASSWORD, { id: 'once' })).status).toBe(401);
});

it('answers 422 for a refused password, 429 for a wait, and names a step that failed to the owner alone', async () => {
  let reply;
  const shop = await shopWithEndpoint({
    refuses: (password) => password === 'short',
    intercept: ({ route }) => (route === 'GET /account/password' ? reply : undefined),
  });
  expect(await shop.ask('short')).toMatchObject({ status: 422, body: { code: 'password-refused' } });
  reply = { status: 429, headers: { 'retry-after': '9' } };
  expect(await shop.ask()).toMatchObject({ status: 429, retryAfter: '9' });
  reply = { status: 404 };
  expect(await shop.ask()).toMatchObject({ status: 500, body: { code: 'step-failed' } });
  expect(shop.obstacles).toEqual([
    expect.stringContaining('the row did not change'),
    '/account/password answered 404',
  ]);
  reply = undefined;
});

it("answers each of several requests at once with its own password's hash", async () => {
  const shop = await shopWithEndpoint();
  const passwords = ['a', 'b', 'c', 'd'].map((letter) => PASSWORD + letter);
  const answers = await Promise.all(passwords.map((password) => shop.ask(password)));
  for (const [index, { body }] of answers.entries())
    expect(await verify(body.hash, passwords[index])).toBe(true);
});

it('with sign-in off, offers none, and leaves no password that the caller knows', async () => {
  const shop = await shopWithEndpoint({}, undefined, { SALTEDHASHED_SECRET: secret });
  const { body } = await shop.ask();
  expect(Object.keys(body)).toEqual(['hash']);
  expect([await verify(body.hash, PASSWORD), await verify(shop.user.stored, PASSWORD)]).toEqual([
    true,
    false,
  ]);
});

it("takes the integrations' settings", async () => {
  const shop = await openShop();
  const offerFor = (env, changes) =>
    settingsOf(siteOf({ ...shop.least, ...changes }, '.'), { ...ON, ...env }).offer;
  expect(
    offerFor({ SALTEDHASHED_WRONG_PASSWORDS: 'all', SALTEDHASHED_OFFER: '{"url":"/in"}' }),
  ).toMatchObject({ url: '/in', username: USERNAME, wrongPasswords: 'all' });
  expect(offerFor({}, { signIn: ['/name', '/login'] })).toBeUndefined();
  expect(() => offerFor({ SALTEDHASHED_OFFER: '{"username":"admin"}' })).toThrow('no other username');
  expect(() => offerFor({ SALTEDHASHED_SECRET: '' })).toThrow('SALTEDHASHED_SECRET');
});

it('as a command, serves the token on loopback, survives a kill, and gives the account back when it stops', async () => {
  const shop = await openShop();
  const env = { ...ON, SALTEDHASHED_PASSWORD: FIRST, SALTEDHASHED_TOKEN: 'the-token' };
  async function start(more = {}) {
    const child = spawnCli(['endpoint', shop.writeSiteFile(), '--port', '0'], { env: { ...env, ...more } });
    onTestFinished(() => child.kill('SIGKILL'));
    const [line] = await once(child.stdout, 'data');
    return { child, url: /http:\/\/127\.0\.0\.1:\d+/.exec(line)[0] };
  }
  const killed = await start();
  expect(await (await fetch(`${killed.url}/.well-known/saltedhashed.txt`)).text()).toBe('the-token');
  expect((await post(killed.url, PASSWORD, { id: 'before' })).status).toBe(200);
  killed.child.kill('SIGKILL');
  await once(killed.child, 'close');

  const { child, url } = await start({ SALTEDHASHED_SIGN_IN: 'false' });
  expect(await verify(shop.user.stored, PASSWORD)).toBe(false);
  expect((await post(url, PASSWORD, { id: 'before' })).status).toBe(401);
  expect((await post(url, `${PASSWORD}2`)).status).toBe(200);
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
  expect([await shop.hasFirstPassword(), existsSync(shop.statePath), shop.failures]).toEqual([
    true,
    false,
    0,
  ]);

  const wrong = await runCli(['endpoint', shop.writeSiteFile({ read: 'true' }), '--port', '0'], { env });
  expect(wrong).toMatchObject({
    code: 3,
    stdout: '',
    stderr: expect.stringContaining('printed no stored password'),
  });
});
