import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DAY, MINUTE } from '../../src/duration.ts';
import { startService } from '../support/service.ts';
import { askForLink, signedIn, visitor } from '../support/visitor.ts';

const web = (settings) => startService(settings, { role: 'web' });

describe('a link', () => {
  it('survives being opened, is spent by the button, and works once', async () => {
    const service = await web();
    const token = await askForLink(service, visitor(service.url), ' Owner@Example.com ', '/sites/new');
    const browsers = [visitor(service.url), visitor(service.url), visitor(service.url)];
    for (const browser of browsers) {
      expect((await browser.get(`/sign-in/confirm?token=${token}`)).html).toContain('owner@example.com');
      expect(browser.cookies.has('saltedhashed-session')).toBe(false);
    }
    const answers = await Promise.all(browsers.map((browser) => browser.post('/sign-in/confirm', { token })));
    expect(answers.map(({ status, location }) => `${status} ${location}`).sort()).toEqual([
      '303 /sites/new',
      '410 null',
      '410 null',
    ]);
  });

  it('expires, and is in neither the log nor the database', async () => {
    const service = await web();
    const browser = visitor(service.url);
    const token = await askForLink(service, browser, 'owner@example.com');
    await browser.get(`/sign-in/confirm?token=${token}`);
    const files = ['db', 'db-wal']
      .map((suffix) => readFileSync(join(service.config.dataDir, `saltedhashed.${suffix}`), 'latin1'))
      .join();
    expect(files).toContain('owner@example.com');
    expect(files + service.logged.join()).not.toContain(token);
    service.time.ahead += 15 * MINUTE;
    expect((await browser.post('/sign-in/confirm', { token })).status).toBe(410);
  });

  it('does not outlive a clock that ran ahead when it was made', async () => {
    const service = await web();
    const browser = visitor(service.url);
    service.time.ahead = DAY;
    const token = await askForLink(service, browser, 'owner@example.com');
    service.time.ahead = 0;
    expect((await browser.post('/sign-in/confirm', { token })).status).toBe(410);
  });

  it('never leads to another site', async () => {
    const service = await web();
    for (const next of [
      '//other.example',
      'https://other.example',
      '/\\other.example',
      '/%2fother.example',
      '/x\r\nSet-Cookie: a=b',
    ]) {
      const browser = visitor(service.url);
      const token = await askForLink(service, browser, 'owner@example.com', next);
      expect((await browser.post('/sign-in/confirm', { token, next })).location, next).toBe('/dashboard');
    }
  });

  it('is sent to one mailbox only so often', async () => {
    const service = await web();
    const browser = visitor(service.url);
    await browser.get('/sign-in');
    const statuses = [];
    for (let tag = 0; tag < 6; tag += 1)
      statuses.push((await browser.post('/sign-in', { email: `owner+${tag}@example.com` })).status);
    expect(statuses).toEqual([200, 200, 200, 200, 200, 429]);
    await service.lettersTried();
    expect(service.printed).toHaveLength(5);
  });

  it('still reaches the bare address and a tagged account, whatever was asked for other tags', async () => {
    const service = await web();
    await service.owner('owner+mine@example.com');
    const browser = visitor(service.url);
    const ask = (tag) =>
      browser.get('/sign-in').then(() => browser.post('/sign-in', { email: `owner${tag}@example.com` }));
    for (let turn = 0; turn < 6; turn += 1) await ask('+x');
    const [bare, mine, other] = [await ask(''), await ask('+mine'), await ask('+other')];
    await service.lettersTried();
    expect(service.printed.slice(5).map((mail) => /Mail for (\S+)@/.exec(mail)[1])).toEqual([
      'owner',
      'owner+mine',
    ]);
    expect(bare.status).toBe(200);
    const shown = ({ status, html }) => status + html.replace(/value="[^"]*"/g, '');
    expect(shown(mine)).toBe(shown(other));
  });

  it('is not sent to what is not one plain address', async () => {
    const service = await web();
    const browser = visitor(service.url);
    await browser.get('/sign-in');
    for (const email of [
      'nobody',
      'a@example.com, b@example.com',
      'a@example.com\r\nBcc: b',
      '"a"@example.com',
      '=?x?q?b=40c?=@example.com',
      'a@example.com/x',
      '\u212Aate@example.com',
    ]) {
      const { status, html } = await browser.post('/sign-in', { email });
      expect([status, service.printed], email).toEqual([400, []]);
      expect(html).toContain('id="email-error"');
    }
  });
});

describe('limited sign-up', () => {
  it('answers alike for every address, and writes only to those that may sign in', async () => {
    const service = await web({ SIGN_UP: 'example.org, guest@example.net' });
    await service.owner('member@example.com');
    await service.owner('barred@example.org');
    await service.suspensions.setForAccount('barred@example.org', true);
    const browser = visitor(service.url);
    await browser.get('/sign-in');

    const allowed = ['member@example.com', 'new@example.org', 'guest@example.net'];
    const answers = new Set();
    for (const email of [
      ...allowed,
      'new@example.com',
      'new@sub.example.org',
      'new@notexample.org',
      'barred@example.org',
    ]) {
      const { status, html } = await browser.post('/sign-in', { email });
      answers.add(status + html.replace(email, ''));
    }
    await service.lettersTried();
    expect(answers.size).toBe(1);
    expect([...answers][0]).toContain('printed on the console');
    expect(service.printed.map((mail) => /Mail for (\S+)/.exec(mail)[1])).toEqual(allowed);
  });
});

it.each(['1', 'loopback, 10.0.0.0/8'])(
  'counts a client once, whatever its port, with TRUST_PROXY=%s',
  async (TRUST_PROXY) => {
    const { url } = await web({ TRUST_PROXY, RATE_LIMIT: '1' });
    const hops = TRUST_PROXY === '1' ? '' : ', 10.0.0.1:443';
    const statuses = [];
    for (const client of ['192.0.2.1:1', '192.0.2.1:2', '[2001:db8::1]:1', '[2001:db8::1]:2']) {
      statuses.push((await visitor(url).post('/sign-in', {}, { 'x-forwarded-for': client + hops })).status);
    }
    expect(statuses).toEqual([403, 429, 403, 429]);
  },
);

describe('a session', () => {
  it("is not ended by another site's form, which arrives with no cookie", async () => {
    const { url } = await web();
    for (const path of ['/sign-out', '/sites', '/sign-in']) {
      const { headers } = await visitor(url).post(path, {}, { 'sec-fetch-site': 'cross-site' });
      expect(headers.getSetCookie(), path).toEqual([]);
    }
  });

  it('ends at sign-out, when it is revoked from another, and after thirty days', async () => {
    const service = await web();
    const [first, second, third] = [
      await signedIn(service),
      await signedIn(service),
      await signedIn(service),
    ];
    const stolen = new Map(first.cookies);
    await first.post('/sign-out');
    for (const [name, value] of stolen) first.cookies.set(name, value);
    expect((await first.get('/account')).location).toBe('/sign-in?next=/account');

    const [, revoke] = /action="([^"]+\/revoke)"/.exec((await third.get('/account')).html);
    await third.post(revoke);
    expect([(await second.get('/account')).status, (await third.get('/account')).status]).toEqual([303, 200]);
    service.time.ahead += 30 * DAY;
    expect((await third.get('/account')).status).toBe(303);
  });
});

describe.each([
  ['passes the sub-path on', '/passwords'],
  ['removes the sub-path', ''],
])('behind a proxy that %s', (_how, prefix) => {
  it('keeps links, redirects and cookies under BASE_URL, whatever the request claims', async () => {
    const service = await web({ BASE_URL: 'https://us.example/passwords', TRUST_PROXY: 'true' });
    const browser = visitor(service.url, {
      'x-forwarded-host': 'other.example',
      'x-forwarded-proto': 'http',
    });
    expect((await browser.get(`${prefix}/dashboard`)).location).toBe('/passwords/sign-in?next=/dashboard');
    await browser.get(`${prefix}/sign-in`);
    await browser.post(`${prefix}/sign-in`, { email: 'owner@example.com' });
    await service.lettersTried();
    const [, token] = /https:\/\/us\.example\/passwords\/sign-in\/confirm\?token=(\w+)/.exec(
      service.printed[0],
    );
    const opened = await browser.post(`${prefix}/sign-in/confirm`, { token });
    expect(opened.location).toBe('/passwords/dashboard');
    expect(opened.headers.get('set-cookie')).toMatch(
      /^__Secure-saltedhashed-session=.*Path=\/passwords; HttpOnly; Secure; SameSite=Lax/,
    );

    await browser.get(`${prefix}/sites/new`);
    const site = (
      await browser.post(`${prefix}/sites`, { baseUrl: 'shop.example', endpointPath: '/x' })
    ).location.replace('/passwords', '');
    for (const path of [
      '/',
      '/docs',
      '/docs/api',
      '/directory',
      '/status/a.example',
      '/dashboard',
      '/account',
      site,
      `${site}/settings`,
    ]) {
      const { status, html } = await browser.get(prefix + path);
      const links = [...html.matchAll(/(?:href|src|action)="([^"#][^"]*)"/g)].map(([, link]) => link);
      expect([status, links.filter((link) => !link.startsWith('/passwords/'))], path).toEqual([200, []]);
      expect(html).not.toContain('other.example');
    }
    for (const path of ['/assets/base.css', '/badge/a.example.svg', '/healthz'])
      expect((await browser.get(prefix + path)).status).toBe(200);
  });
});
