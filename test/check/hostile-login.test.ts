import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Obstacle } from '../../src/browse/obstacle.js';
import { addressWithin } from '../../src/browse/origins.js';
import { readPage } from '../../src/browse/page.js';
import { Visitor } from '../../src/browse/visitor.js';
import { readOffer } from '../../src/check/ask/sign-in/offer.js';
import { signInClock } from '../../src/check/ask/sign-in/take-offer.js';
import { OutboundClient } from '../../src/net/client.js';
import { listen } from '../support/loopback.js';
import { loginForm, OFFER, startLoginSite } from './login-site.js';
import { checkUrl } from './sites.js';

const SEEDED = { seed: 12, numRuns: 2000 };
const redirect = (location, status = 302) => ({ status, headers: { location } });
const atPage = (reply) => ({ intercept: ({ path }) => (path === '/login' ? reply : undefined) });

async function expectStopped(parts, cause) {
  const site = await startLoginSite(parts);
  const { codes, finding, signIn } = await checkUrl(site.endpoint);
  expect([codes, signIn.verified]).toEqual([['low-cost', 'sign-in-failed'], false]);
  expect(finding('sign-in-failed').message).toMatch(cause);
  return site;
}

describe('another origin is never contacted', () => {
  it.each([
    ['the login URL', (other) => ({ offer: { ...OFFER, url: other } })],
    ['the account URL', (other) => ({ offer: { ...OFFER, accountUrl: other.replace('http:', '') } })],
    ['a backslash', (other) => ({ offer: { ...OFFER, url: other.replace('http://', '/\\') } })],
    ['a form action', (other) => ({ page: ({ csrf }) => loginForm(csrf, `action="${other}"`) })],
    [
      'a button',
      (other) => ({
        page: ({ csrf }) => loginForm(csrf).replace('<button', `<button formaction="${other}"`),
      }),
    ],
    [
      'a <base>',
      (other) => ({ page: ({ csrf }) => `<base href="${other}">${loginForm(csrf, 'action="/login"')}` }),
    ],
    ['a redirect to the form', (other) => atPage(redirect(other))],
    ['a redirect that would repeat the password', (other) => ({ success: () => redirect(other, 307) })],
  ])('through %s', async (_name, partsFor) => {
    let requests = 0;
    const other = await listen((_, response) => response.end(String(++requests)));
    onTestFinished(other.close);
    await expectStopped(partsFor(`${other.url}/login`), /own origin/);
    expect(requests).toBe(0);
  });

  const endpoint = new URL('https://site.example/hash');
  const pieces = [
    '/',
    '//',
    '\\',
    '@',
    ':',
    '.',
    '..',
    '#',
    '?',
    '\t',
    '\n',
    ' ',
    '%2f',
    '443',
    '8443',
    'a',
    '。',
    'https:',
    'http:',
    'blob:',
    'javascript:',
    'site.example',
    'other.example',
  ];
  const references = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));

  it('whatever the address is spelled like', () => {
    const seen = new Set();
    fc.assert(
      fc.property(
        references,
        fc.constantFrom(endpoint, new URL('https://other.example/')),
        (reference, base) => {
          let url;
          try {
            url = addressWithin([endpoint], reference, base, 'it');
          } catch (error) {
            expect(error).toBeInstanceOf(Obstacle);
          }
          seen.add(Boolean(url));
          expect(url?.href ?? 'https://site.example/').toMatch(/^https:\/\/site\.example\//);
        },
      ),
      SEEDED,
    );
    expect(seen.size).toBe(2);
  });

  it('whatever the offer holds', () => {
    const value = fc.oneof(references, fc.jsonValue({ maxDepth: 1 }), fc.string({ unit: 'binary' }));
    const fields = fc.constantFrom(...Object.keys(OFFER), 'json');
    const offers = fc.oneof(
      value,
      fc.dictionary(fields, value, { maxKeys: 2 }).map((some) => ({ ...OFFER, ...some })),
    );
    let read = 0;
    fc.assert(
      fc.property(offers, (given) => {
        let offer;
        try {
          offer = readOffer(given, endpoint);
        } catch (error) {
          expect(error).toBeInstanceOf(Obstacle);
          return;
        }
        read += 1;
        expect([offer.url.origin, offer.accountUrl.origin]).toEqual([endpoint.origin, endpoint.origin]);
        expect(offer.username + offer.accountText).toMatch(/^\P{Cc}{2,512}$/u);
        expect(offer.username.toLowerCase()).not.toContain(offer.accountText.toLowerCase());
      }),
      SEEDED,
    );
    expect(read).toBeGreaterThan(100);
  });
});

describe('a sign-in ends within its limits', () => {
  const endless = (response) => {
    const write = () => response.write('<p>'.repeat(20_000), (error) => error || write());
    write();
  };
  const cookies = (count) => Array.from({ length: count }, (_, index) => `c${index}=1`);

  it.each([
    ['an endless page', atPage(endless), /over 1 MiB/],
    ['deep nesting', { page: () => '<div>'.repeat(200_000) }, /nests deeper/],
    ['countless fields', { page: () => '<input>'.repeat(100_000) }, /forms and fields/],
    ['countless attributes', { page: () => `<p ${'a '.repeat(100_000)}>` }, /attributes/],
    ['hundreds of cookies', atPage({ headers: { 'set-cookie': cookies(300) } }), /cookies/],
    ['thousands of cookies', atPage({ headers: { 'set-cookie': cookies(5000) } }), /login page/],
    [
      'five cookies of 4 KB',
      atPage({ headers: { 'set-cookie': cookies(5).map((one) => one.padEnd(4000, 'a')) } }),
      /cookies included, were over the limit of 16 KiB/,
    ],
    ['an offer that is no object', { offer: 'yes' }, /not an object/],
    ['a username of two lines', { offer: { ...OFFER, username: 'a\nb' } }, /one line/],
  ])('with %s', (_name, parts, cause) => expectStopped(parts, cause).then(() => {}));

  it('with endless redirects', async () => {
    const site = await expectStopped(atPage(redirect('/login')), /more than 5 times/);
    expect(site.requests.filter(({ path }) => path === '/login')).toHaveLength(6);
  });

  it.each([
    [0, /took over 0 s in all/],
    [200, /no reply came within 0|took over 0.2 s/],
  ])('with a page that never comes, and %i ms left', async (left, cause) => {
    const site = await startLoginSite(atPage(() => {}));
    const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: true });
    const url = new URL('/login', site.url);
    const visitor = new Visitor({
      origins: [url],
      outbound,
      remainingMs: signInClock({ waitedMs: 0 }, left),
    });
    await expect(visitor.fetch({ url }, 'the page')).rejects.toThrow(cause);
  });

  it('and lets other work run while it reads a large page', async () => {
    let turns = 0;
    let ticking;
    const tick = () => {
      turns += 1;
      ticking = setImmediate(tick);
    };
    tick();
    await readPage('</b>'.repeat(250_000));
    clearImmediate(ticking);
    expect(turns).toBeGreaterThan(50);
  });
});

describe('what is kept of a sign-in', () => {
  it.each([
    ['/login?next=/secret#part', '/login'],
    ['/login;jsessionid=1234', '/login'],
    ['/my-login-7f3a9c/', '/my-login-7f3a9c/'],
    ['/<img src=x>\u202e', '/%3Cimg%20src=x%3E%E2%80%AE'],
    [`/${'a'.repeat(1900)}`, `/${'a'.repeat(119)}`],
  ])('of the path %s is %s', async (url, path) => {
    const site = await startLoginSite({ offer: { ...OFFER, url } });
    expect((await checkUrl(site.endpoint)).signIn.path).toBe(path);
  });

  it('is no password, cookie or word of a page', async () => {
    const site = await startLoginSite({
      accepts: () => false,
      failure: ({ pass }) => `private words ${pass}`,
    });
    Object.defineProperty(site, 'offer', {
      get: () => ({ ...OFFER, url: `/login/${encodeURIComponent(site.set.at(-1))}` }),
    });
    const { report, memory } = await checkUrl(site.endpoint);
    const secrets = ['private', ...site.set.map((password) => password.slice(8, 16)), site.tries[0].csrf];
    expect(report.signIn.path).toBe('/login/…');
    expect(secrets.filter((secret) => JSON.stringify([report, memory]).includes(secret))).toEqual([]);
  });
});
