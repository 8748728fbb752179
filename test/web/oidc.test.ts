import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../support/loopback.ts';
import { startService } from '../support/service.ts';
import { visitor } from '../support/visitor.ts';

const CLAIMS = {
  verified: { email: 'Owner@example.com', email_verified: true },
  unverified: { email: 'owner@example.com', email_verified: false },
  silent: { email: 'owner@example.com' },
};
const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });

async function withProvider(settings = {}) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const service = await startService(
    {
      PORT: String(await freePort()),
      OIDC_ISSUER: issuer,
      OIDC_CLIENT_ID: 'us',
      OIDC_CLIENT_SECRET: 'shared',
      ...settings,
    },
    { role: 'web' },
  );
  const provider = new Provider(issuer, {
    clients: [
      { client_id: 'us', client_secret: 'shared', redirect_uris: [`${service.url}/sign-in/oidc/callback`] },
    ],
    claims: { email: ['email', 'email_verified'] },
    pkce: { required: () => true },
    jwks: { keys: [KEY] },
    cookies: { keys: ['test'] },
    ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
    findAccount: (_context, accountId) => ({
      accountId,
      claims: () => ({ sub: accountId, ...CLAIMS[accountId] }),
    }),
  });
  server.on('request', provider.callback());

  /** Goes through the provider's own pages, and stops at its redirect back to us. */
  async function authorize(browser, login) {
    let url = (await browser.get('/sign-in/oidc?next=/account')).location;
    while (!url.startsWith(service.url)) {
      let answer = await browser.get(url);
      if (!answer.location)
        answer = await browser.post(url, {
          prompt: /name="prompt" value="(\w+)"/.exec(answer.html)[1],
          login,
          password: 'any',
        });
      url = new URL(answer.location, issuer).href;
    }
    return url;
  }
  return { service, authorize };
}

it('opens the account of a verified address, once for each code', async () => {
  const { service, authorize } = await withProvider();
  await (await service.owner()).register('shop.example');
  const browser = visitor(service.url);
  const callback = await authorize(browser, 'verified');
  expect((await browser.get(callback)).location).toBe('/account');
  expect((await browser.get('/dashboard')).html).toContain('shop.example');
  expect((await browser.get(callback)).status).toBe(400);
});

it.each(['unverified', 'silent'])('opens no account for an address that is %s', async (login) => {
  const { service, authorize } = await withProvider();
  await service.owner();
  const browser = visitor(service.url);
  const { status, html } = await browser.get(await authorize(browser, login));
  expect([status, browser.cookies.has('saltedhashed-session')]).toEqual([403, false]);
  expect(html).toContain('has not verified');
});

it("refuses a callback from another browser's attempt", async () => {
  const { service, authorize } = await withProvider();
  const callback = await authorize(visitor(service.url), 'verified');
  const victim = visitor(service.url);
  await victim.get('/sign-in/oidc');
  expect([(await victim.get(callback)).status, victim.cookies.has('saltedhashed-session')]).toEqual([
    400,
    false,
  ]);
});

it('respects closed sign-up', async () => {
  const { service, authorize } = await withProvider({ SIGN_UP: 'closed' });
  const browser = visitor(service.url);
  expect((await browser.get(await authorize(browser, 'verified'))).status).toBe(403);
  expect(await service.store.bulk.isEmpty()).toBe(true);
});

it('offers the email link when the provider is down', async () => {
  const { service } = await withProvider({ OIDC_ISSUER: `http://127.0.0.1:${await freePort()}` });
  const { status, html } = await visitor(service.url).get('/sign-in/oidc');
  expect(status).toBe(502);
  expect(html).toContain('Send me a link');
});
