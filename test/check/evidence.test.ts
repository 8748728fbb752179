import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { ACCOUNT_TEXT, loginForm, OFFER, startLoginSite } from './login-site.js';
import { checkUrl, modestHash } from './sites.js';

const base64url = (text) => Buffer.from(text).toString('base64url');
const jwt = (claims) => `${base64url('{"alg":"HS256"}')}.${base64url(JSON.stringify(claims))}.c2lnbmVk`;
const ALL = { ...OFFER, wrongPasswords: 'all' };
const failuresAt = (site) => site.tries.filter(({ accepted }) => !accepted).length;

/** Answers the tries that `when` picks, counted from 1, in place of the login. */
function atTry(when, reply) {
  let tries = 0;
  return ({ method, path }) => (method === 'POST' && path === '/login' && when(++tries) ? reply : undefined);
}

async function check(parts, options) {
  const site = parts.endpoint ? parts : await startLoginSite(parts);
  const result = await checkUrl(site.endpoint, options);
  return { ...result, site, codes: result.codes.filter((code) => code !== 'low-cost') };
}

const BARRIERS = [
  ['a CAPTCHA', `${loginForm('')}<div class="g-recaptcha"></div>`],
  ['a second factor', '<form method="post"><input name="code" autocomplete="one-time-code"></form>'],
  ['a bare 403', { status: 403, body: 'Forbidden' }],
  ["a firewall's page", { status: 406, body: '<title>Request rejected</title>' }],
  ['a 409', { status: 409 }],
  ['a 419', { status: 419 }],
  ['a 429', { status: 429 }],
  ['a 502', { status: 502 }],
  ['an expired form', { status: 422, body: `${loginForm('')}Invalid authenticity token` }],
  ['"please wait"', 'Please wait before you try again.'],
  ['a lock-out in German', 'Ihr Konto wurde vorübergehend gesperrt.'],
];

describe('a login that takes any password is not verified', () => {
  it.each(BARRIERS)('when its second try alone meets %s', async (_name, reply) => {
    const { signIn, codes } = await check({ accepts: () => true, intercept: atTry((n) => n === 2, reply) });
    expect([signIn.verified, codes]).toEqual([false, ['sign-in-failed']]);
  });

  it('when it turns every later try away, in words that we do not know', async () => {
    const result = await check({ accepts: () => true, intercept: atTry((n) => n > 1, 'Tili on lukittu.') });
    expect(result).toMatchObject({ signIn: { verified: false }, lockedOut: true });
    expect(result.finding('sign-in-failed').message).toMatch(/turning everything away/);
  });

  it('when the second try leads to a step that we do not know', async () => {
    let visits = 0;
    const account = ({ signedIn }) =>
      signedIn && ++visits !== 2
        ? ACCOUNT_TEXT
        : { status: 302, headers: { location: signedIn ? '/vaihe' : '/login' } };
    expect((await check({ accepts: () => true, account })).signIn.verified).toBe(false);
  });

  it('when another check ends the session that the wrong password won', async () => {
    const site = await startLoginSite({ accepts: () => true });
    const { success } = site;
    site.success = (won) => {
      if (site.tries.length === 2) site.sessions.clear();
      return success(won);
    };
    expect(await check(site)).toMatchObject({ signIn: { verified: false }, lockedOut: false });
  });

  it.each(BARRIERS)('and keeps its F, when the next check meets %s', async (_name, reply) => {
    const { site, memory } = await check({ accepts: () => true });
    site.intercept = atTry((n) => n === 2, reply);
    expect((await check(site, { memory })).grade).toBe('F');
  });

  it('and keeps an F that an earlier release stored, until an unrelated password is refused', async () => {
    const kept = { code: 'wrong-password-accepted', message: '', fix: '', ceiling: 'F' };
    const memory = { saltFingerprints: [], probeFindings: { 'sign-in': [kept] } };
    expect((await check({ accepts: () => false }, { memory })).grade).toBe('F');
    const mended = await check({}, { memory });
    expect([mended.codes, mended.signIn.verified, mended.memory.probeFindings]).toEqual([[], true, {}]);
    expect(mended.site.tries.map(({ accepted }) => accepted)).toEqual([true, false, true, false, true]);
  });
});

describe('one disturbance does not lower a sound grade', () => {
  it('a stale row at the first try', async () => {
    const site = await startLoginSite();
    site.accepts = (typed, password) => site.tries.length > 0 && typed === password;
    expect((await check(site)).codes).toEqual(['sign-in-failed']);
    expect(failuresAt(site)).toBe(1);
  });

  it('a stale account page after the wrong password', async () => {
    const site = await startLoginSite();
    const { account } = site;
    let stale = 1;
    site.account = (request) => (site.tries.length === 2 && stale-- > 0 ? ACCOUNT_TEXT : account(request));
    expect((await check(site)).codes).toEqual(['sign-in-failed']);
    expect(failuresAt(site)).toBe(1);
  });

  it('a barrier, on a site whose escaping was seen to be harmless', async () => {
    const { site, memory, grade } = await check({ store: (p) => modestHash(p.replace(/['"\\]/g, '\\$&')) });
    site.intercept = atTry(() => true, { status: 419 });
    const next = await check(site, { memory });
    expect(next.rated.findings.find(({ code }) => code === 'escaped').ceiling).toBeNull();
    expect(next.grade).toBe(grade);
  });
});

describe('wrongPasswords', () => {
  it('none: the right password alone is typed, and nothing is verified', async () => {
    const { site, signIn, finding } = await check({ offer: { ...OFFER, wrongPasswords: 'none' } });
    expect([site.tries.length, signIn.verified]).toEqual([1, false]);
    expect(finding('sign-in-failed').message).toMatch(/is none/);
  });

  it('all: each of four comes between two successes', async () => {
    const { site, signIn, codes, tests } = await check({ offer: ALL });
    expect([signIn.verified, codes]).toEqual([true, []]);
    expect(site.tries.map(({ accepted }) => Number(accepted)).join('')).toBe('1010101101');
    expect(tests).toMatchObject({
      'sign-in-empty': 'passed',
      'sign-in-stored': 'passed',
      'sign-in-replaced': 'passed',
    });
  });

  it.each([
    ['the empty password', (typed) => typed === '', 'F'],
    ['the stored string', (typed, site) => typed === site.stored, 'F'],
    ['a password that had been replaced', (typed, site) => site.set.includes(typed), 'C'],
  ])(
    'all: a login that takes %s is caught, and only a refusal of that kind clears it',
    async (words, takes, grade) => {
      const site = await startLoginSite({ offer: ALL, store: (p) => modestHash(p) });
      const { accepts } = site;
      site.accepts = (typed, password) => typed === password || takes(typed, site);
      const caught = await check(site);
      expect(caught).toMatchObject({
        grade,
        codes: ['wrong-password-accepted'],
        signIn: { verified: false },
      });
      expect(caught.finding('wrong-password-accepted').message).toContain(words);

      const { memory } = caught;
      site.accepts = accepts;
      expect(await check(site, { memory, wrongPasswords: 'one' })).toMatchObject({
        grade,
        signIn: { verified: false },
      });
      expect(await check(site, { memory })).toMatchObject({ grade: 'B', signIn: { verified: true } });
    },
  );

  it('anything else is refused before a password is typed', async () => {
    const { site, finding } = await check({ offer: { ...OFFER, wrongPasswords: 'many' } });
    expect([site.tries, finding('sign-in-failed').message]).toEqual([
      [],
      expect.stringMatching(/none, one, all/),
    ]);
  });
});

describe('a 429 with Retry-After', () => {
  const limited = (seconds) => ({ status: 429, headers: { 'retry-after': String(seconds) } });

  it('from the endpoint is waited out', async () => {
    let requests = 0;
    const intercept = ({ path }) => (path === '/hash' && ++requests === 2 ? limited(7) : undefined);
    expect(await check({ intercept })).toMatchObject({
      waits: [7000],
      codes: [],
      signIn: { verified: true },
    });
  });

  it.each([
    [61, []],
    [60, [60_000, 60_000, 60_000]],
    [0, Array(180).fill(1000)],
  ])('of %i s, again and again, ends the check within three minutes', async (seconds, waits) => {
    expect(await check({ intercept: () => limited(seconds) })).toMatchObject({
      outcome: 'unreachable',
      waits,
    });
  });

  it.each([
    [1, '101'],
    [2, '1101'],
    [3, '10101'],
  ])('at try %i is followed by three tries with no wait between them', async (at, story) => {
    const { site, signIn, waits } = await check({ intercept: atTry((n) => n === at, limited(5)) });
    expect([signIn.verified, waits]).toEqual([true, [5000]]);
    expect(site.tries.map(({ accepted }) => Number(accepted)).join('')).toBe(story);
  });

  it('starts the three anew only once', async () => {
    const result = await check({ accepts: () => true, intercept: atTry((n) => n % 2 === 0, limited(5)) });
    expect(result).toMatchObject({ waits: [5000], signIn: { verified: false } });
  });
});

it('says so when the account is left with a password that was typed', async () => {
  const site = await startLoginSite();
  const { store } = site;
  site.store = (password) => (site.tries.length > 0 ? { status: 500 } : store(password));
  expect(await check(site)).toMatchObject({
    codes: ['typed-password-left'],
    tests: { 'sign-in-reset': 'failed' },
  });
});

describe('a leak', () => {
  const inCookie = (cookieOf) => (site) => ({
    success: ({ session, password }) => ({
      status: 302,
      headers: {
        location: '/account',
        'set-cookie': [`session=${session}`, `me=${cookieOf(password, site)}`],
      },
    }),
  });
  const onAccountPage = (textOf) => (site) => ({
    account: ({ signedIn }) =>
      signedIn ? `${ACCOUNT_TEXT} ${textOf(site.set.at(-1), site)}` : { status: 401 },
  });
  async function checkLeaking(partsOf) {
    const site = await startLoginSite({ store: (p) => modestHash(p) });
    return check(Object.assign(site, partsOf(site)));
  }

  it.each([
    ['a session JWT', inCookie((password) => jwt({ sub: 1, password }))],
    ['a cookie, escaped', inCookie((password) => encodeURIComponent(password).replaceAll('!', '%21'))],
    ['a cookie, as MD5', inCookie((password) => createHash('md5').update(password).digest('hex'))],
    [
      'a compressed cookie',
      inCookie((password) => `.${base64url(deflateSync(JSON.stringify({ password })))}.a.b`),
    ],
    [
      'the account page',
      onAccountPage((password) => `<input type="password" value="${password.replaceAll('"', '&quot;')}">`),
    ],
    [
      "the login's token",
      () => ({
        success: ({ session, password }) => ({
          headers: { 'set-cookie': `session=${session}` },
          body: JSON.stringify({ token: jwt({ password }) }),
        }),
      }),
    ],
  ])('of the password in %s is an F, which stands until a sign-in shows it gone', async (_name, partsOf) => {
    const { grade, codes, site, memory, report } = await checkLeaking(partsOf);
    expect([grade, codes]).toEqual(['F', ['password-leaked']]);
    expect(JSON.stringify([report, memory])).not.toContain(site.tries[0].pass.slice(0, 9));
    expect((await check({ accepts: () => false }, { memory })).grade).toBe('F');
    expect((await check({}, { memory })).codes).toEqual([]);
  });

  it.each([
    ['a JWT', inCookie((_, site) => jwt({ user: { hash: site.stored } }))],
    ['the account page', onAccountPage((_, site) => JSON.stringify(site.stored).replaceAll('/', '\\/'))],
  ])('of the stored string in %s is found', async (_name, partsOf) => {
    expect((await checkLeaking(partsOf)).codes).toEqual(['hash-exposed']);
  });

  it('is not a form that shows again what was just typed, at once or after a redirect', async () => {
    const filled = (pass = '') =>
      `<form method="post"><input type="password" name="p" value="${pass.slice(0, 60)}"></form>`;
    const site = await startLoginSite({ offer: ALL, failure: ({ pass }) => filled(pass) });
    expect(await check(site)).toMatchObject({ codes: [], signIn: { verified: true } });
    site.failure = () => ({ status: 302, headers: { location: '/again' } });
    site.intercept = ({ path }) => (path === '/again' ? filled(site.tries.at(-1).pass) : undefined);
    expect(await check(site)).toMatchObject({ codes: [], signIn: { verified: true } });
  });
});

describe("an endpoint's refusal", () => {
  it.each([
    [409, 'account-not-made', /SALTEDHASHED_ACCOUNT/],
    [503, 'no-secret', /SALTEDHASHED_SECRET/],
    [501, 'may-hold-pepper', /SALTEDHASHED_PEPPER/],
    [409, 'toString', /someone else's/],
  ])('with %i and the code %s gets our advice, and not its own text', async (status, code, advice) => {
    const { findings } = await check({
      store: () => ({ status, body: JSON.stringify({ code, error: 'private words' }) }),
    });
    expect(findings).toMatchObject([{ code: 'http-error', fix: expect.stringMatching(advice) }]);
    expect(JSON.stringify(findings)).not.toContain('private');
  });
});
