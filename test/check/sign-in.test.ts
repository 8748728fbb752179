import { describe, expect, it } from 'vitest';
import { ACCOUNT_TEXT, loginForm, OFFER, startLoginSite } from './login-site.js';
import { cheapHash, checkUrl, strongHash } from './sites.js';

const VERIFIED = { verified: true, path: '/login' };
const addSlashes = (text) => text.replace(/['"\\]/g, '\\$&');
/** The ü is one byte, the same in Latin-1, Latin-2 and windows-1250. */
const legacyFields = ({ body }) =>
  Object.fromEntries(
    body
      .replaceAll('+', ' ')
      .split('&')
      .map((pair) => pair.split('=').map(unescape)),
  );
const redirect = (location, headers = {}) => ({ status: 302, headers: { location, ...headers } });
const atLogin =
  (reply) =>
  ({ method, path }) =>
    method === 'POST' && path === '/login' ? reply() : undefined;

async function check(site, options) {
  const result = await checkUrl(site.endpoint, options);
  return { ...result, site, codes: result.codes.filter((code) => code !== 'low-cost') };
}

async function checkWith(parts) {
  const result = await check(await startLoginSite(parts));
  expect(result.site.tries.filter(({ accepted }) => !accepted).length).toBeLessThanOrEqual(2);
  expect(result.site.tries.map(({ pass }) => pass)).not.toContain(result.site.set.at(-1));
  return result;
}

describe('a sound login', () => {
  it('sees the right password, a near miss and the right one again, and costs two more hashes', async () => {
    const { site, signIn, codes, jobs, tests } = await checkWith();
    const [right, wrong] = site.tries.map(({ pass }) => pass);
    expect([signIn, codes, jobs.length, site.set.length]).toEqual([VERIFIED, [], 9, 9]);
    expect(site.tries.map(({ accepted }) => accepted)).toEqual([true, false, true]);
    expect(site.tries[2].pass).toBe(right);
    expect(right).toMatch(/'"& <x>\\ü%41\+\$\w+:[a-z]$/);
    expect(wrong).toBe(right.slice(0, -1) + right.at(-1).toUpperCase());
    expect(
      Object.entries(tests)
        .filter(([id]) => id.startsWith('sign-in'))
        .map(([, result]) => result),
    ).toEqual(Array(6).fill('passed'));
  });

  it('starts each try with no cookies, and is sent no signature', async () => {
    const site = await startLoginSite();
    await check(site, { signingSecret: `whsec_${'a'.repeat(32)}`, headers: { 'x-stage': 'open' } });
    const pages = site.requests.filter(({ path }) => path !== '/hash');
    expect(
      pages
        .filter(({ method, path }) => method === 'GET' && path === '/login')
        .map(({ headers }) => headers.cookie),
    ).toEqual([undefined, undefined, undefined]);
    expect(pages.filter(({ headers }) => headers['webhook-signature'] || !headers['x-stage'])).toEqual([]);
  });

  it('is left alone by an endpoint that offers nothing', async () => {
    const { site, signIn, tests } = await check(await startLoginSite({ offer: null }));
    expect([signIn, site.requests.length, tests['sign-in-right']]).toEqual([null, 7, undefined]);
  });

  const json = { usernameField: 'user', passwordField: 'pass' };
  const jsonLogin = {
    fieldsOf: ({ body }) => JSON.parse(body),
    isGenuine: ({ headers }) => headers.origin && headers['content-type'] === 'application/json',
  };

  it.each([
    ['echoes the username', { failure: ({ user }) => `<p>No luck, ${user}</p>${loginForm('')}` }],
    [
      'sets the session cookie on failure too',
      { failure: () => redirect('/login', { 'set-cookie': 'session=guest' }) },
    ],
    ['redirects to the account page either way', { failure: () => redirect('/account') }],
    ['fails with status 200', { failure: () => 'Welcome! Please try again.' }],
    [
      'succeeds with status 200',
      { success: ({ session }) => ({ headers: { 'set-cookie': `session=${session}` } }) },
    ],
    [
      'shows strangers a form with status 200',
      { account: ({ signedIn }) => (signedIn ? ACCOUNT_TEXT : loginForm('')) },
    ],
    [
      'has a password field on the signed-in page',
      { account: ({ signedIn }) => (signedIn ? ACCOUNT_TEXT + loginForm('') : { status: 401 }) },
    ],
    [
      'writes the text over tags and entities',
      { account: ({ signedIn }) => (signedIn ? '<b>Salted&#72;ashed</b>\n test&nbsp;account' : '') },
    ],
    [
      'warns of a lock-out to come',
      { failure: () => 'You have one more attempt before your account is locked.' },
    ],
    [
      'refuses with a 403 of its own',
      { failure: () => ({ status: 403, body: '{"error":"Bad credentials"}' }) },
    ],
    [
      'always shows a CAPTCHA that it does not enforce',
      {
        page: ({ csrf }) => `${loginForm(csrf)}<div class="g-recaptcha">`,
        failure: () => '<div class="g-recaptcha">',
      },
    ],
    [
      'wants to know where the request came from',
      {
        isGenuine: ({ headers }) =>
          `${headers['sec-fetch-site']} ${headers['sec-fetch-mode']}` === 'same-origin navigate',
      },
    ],
    [
      'is in ISO-8859-2',
      {
        page: ({ csrf }) =>
          `<meta http-equiv="Content-Type" content="text/html; charset=iso-8859-2">${loginForm(csrf)}`,
        fieldsOf: legacyFields,
      },
    ],
    [
      'accepts only windows-1250',
      { page: ({ csrf }) => loginForm(csrf, 'accept-charset="windows-1250"'), fieldsOf: legacyFields },
    ],
    [
      'is in a character set that has no ü',
      { page: ({ csrf }) => `<meta charset="windows-1251">${loginForm(csrf)}`, fieldsOf: legacyFields },
    ],
    [
      'takes only multipart',
      {
        page: ({ csrf }) => loginForm(csrf, 'enctype="multipart/form-data"'),
        fieldsOf: async ({ body, headers }) =>
          headers['content-type'].startsWith('multipart/')
            ? Object.fromEntries(await new Response(body, { headers }).formData())
            : {},
      },
    ],
    [
      'is an OAuth 2 password grant',
      {
        offer: { ...OFFER, json: { ...json, encoding: 'form', tokenField: 'access_token' } },
        isGenuine: (_, fields) => fields.grant_type === 'password',
        success: ({ session }) => JSON.stringify({ access_token: session }),
        sessionOf: ({ headers }) => headers.authorization?.replace('Bearer ', ''),
      },
    ],
    [
      'is drawn by a script that repeats a cookie in a header',
      {
        ...jsonLogin,
        offer: { ...OFFER, json: { ...json, pageUrl: '/app' } },
        intercept: ({ path }) =>
          path === '/app' ? { headers: { 'set-cookie': 'XSRF-TOKEN=a%3D' } } : undefined,
        isGenuine: ({ headers }) => headers['x-xsrf-token'] === 'a=',
      },
    ],
    [
      'redirects on the way to the form',
      {
        offer: { ...OFFER, url: '/login?first' },
        intercept: ({ path, cookies }) =>
          path === '/login' && !cookies.seen ? redirect('/login', { 'set-cookie': 'seen=1' }) : undefined,
      },
    ],
    [
      'has a <base> and a relative action',
      { page: ({ csrf }) => `<base href="/deep/er/">${loginForm(csrf, 'action="../../login"')}` },
    ],
    [
      'shares its page with a search and a sign-up form',
      {
        page: ({ csrf }) =>
          '<form><input name="q"></form><form method="post" class="register" action="/hash"><input name="email">' +
          `<input type="password" name="new"></form>${loginForm(csrf)}`,
      },
    ],
    [
      'has a trap for robots, a named button and fields outside the form',
      {
        page: ({ csrf }) =>
          `<form id="f" method="POST"><input name="user"><input name="email" tabindex="-1"><input type="PASSWORD" name="pass">
           <select name="realm"><option value="a"><option value="b" selected></select><input type="checkbox" name="keep">
           <input type="submit" name="go" value="In"><input type="submit" name="cancel"></form>
           <input form="f" type="hidden" name="csrf" value="${csrf}">`,
        isGenuine: (_, fields) =>
          `${Object.keys(fields)} ${fields.email}${fields.realm}` === 'user,email,pass,realm,go,csrf b',
      },
    ],
    [
      'takes a username or an email address',
      {
        page: ({ csrf }) =>
          loginForm(csrf).replace('<input type="password"', '<input type="email" name="email">$&'),
      },
    ],
    [
      'is in Latin-1',
      {
        page: ({ csrf }) => `<meta charset="iso-8859-1">${loginForm(csrf)}`,
        fieldsOf: legacyFields,
      },
    ],
    ['takes JSON and sets a cookie', { ...jsonLogin, offer: { ...OFFER, json } }],
    [
      'takes JSON and gives a token',
      {
        ...jsonLogin,
        offer: { ...OFFER, json: { ...json, tokenField: 'data.token' } },
        success: ({ session }) => JSON.stringify({ data: { token: session } }),
        sessionOf: ({ headers }) => headers.authorization?.replace('Bearer ', ''),
        account: ({ signedIn }) =>
          signedIn ? '{"name":"Salted\\u0048ashed test account"}' : { status: 401 },
      },
    ],
  ])('that %s is verified', async (_name, parts) => {
    expect(await checkWith(parts)).toMatchObject({ signIn: VERIFIED, codes: [] });
  });

  it('behind a rule against symbols is verified with a plain password', async () => {
    const result = await checkWith({ store: (p) => (p.includes('<') ? { status: 422 } : cheapHash(p)) });
    expect(result).toMatchObject({
      signIn: VERIFIED,
      codes: ['probe-not-tested'],
      tests: { 'sign-in-symbols': 'not-tested' },
    });
  });

  it.each([OFFER, null])(
    'behind a rule against reuse gets a fresh challenge, with the offer %j',
    async (offer) => {
      const used = new Set();
      const store = (p) => (used.has(p) ? { status: 422 } : used.add(p) && cheapHash(p));
      expect(await check(await startLoginSite({ store, offer }))).toMatchObject({
        codes: [],
        signIn: offer && VERIFIED,
      });
    },
  );

  it('lifts the cost of escaping, but only once the password with symbols has signed in', async () => {
    const site = await startLoginSite({ store: (p) => strongHash(addSlashes(p)) });
    expect(await check(site)).toMatchObject({
      grade: 'A+',
      codes: ['escaped'],
      tests: { symbols: 'passed' },
    });
    site.accepts = (typed, password) => typed === addSlashes(password);
    expect(await check(site)).toMatchObject({
      grade: 'B',
      codes: ['escaped', 'sign-in-differs'],
      tests: { symbols: 'failed' },
    });
  });

  it('that escapes symbols and letters as entities has its sign-in password explained too', async () => {
    const table = {
      '&': '&amp;',
      '<': '&lt;',
      '>': '&gt;',
      '"': '&quot;',
      "'": '&#039;',
      ü: '&uuml;',
      ß: '&szlig;',
    };
    const store = (p) => cheapHash(p.replace(/./g, (one) => table[one] ?? one));
    expect(await checkWith({ store })).toMatchObject({ signIn: VERIFIED, codes: ['escaped'] });
  });
});

describe('a faulty login', () => {
  it('that takes any password gets an F', async () => {
    const result = await checkWith({ accepts: () => true });
    expect(result).toMatchObject({
      grade: 'F',
      codes: ['wrong-password-accepted'],
      signIn: { verified: false },
    });
    expect(result.site.tries).toHaveLength(3);
  });

  it.each([
    ['ignores case', (typed, password) => typed.toLowerCase() === password.toLowerCase()],
    ['compares only the beginning', (typed, password) => typed.slice(0, 8) === password.slice(0, 8)],
  ])('that %s gets a C', async (_name, accepts) => {
    const result = await checkWith({ accepts, store: (p) => strongHash(p) });
    expect(result).toMatchObject({
      grade: 'C',
      codes: ['wrong-password-accepted'],
      signIn: { verified: false },
    });
  });

  it.each([
    ['+', (typed) => typed.replaceAll('+', ' ')],
    ['%41', decodeURIComponent],
    [':', (typed) => typed.split(':')[0]],
    ['quotes', addSlashes],
    ['ü', (typed) => Buffer.from(typed).toString('latin1')],
  ])('that mangles %s differs', async (_name, mangle) => {
    expect(await checkWith({ accepts: (typed, password) => mangle(typed) === password })).toMatchObject({
      codes: ['sign-in-differs'],
      signIn: { verified: false },
      tests: { 'sign-in-right': 'passed', 'sign-in-symbols': 'failed', 'sign-in-wrong': 'not-tested' },
    });
  });

  it('does not hide a weak hash of the password that signed in', async () => {
    const result = await checkWith({ store: (p) => (p.includes('ü%') ? p : cheapHash(p)) });
    expect(result).toMatchObject({ grade: 'F', codes: ['plaintext'] });
  });

  it('keeps its F while the login cannot be used, or is not offered, until such a password is refused', async () => {
    const site = await startLoginSite({ accepts: () => true });
    const sound = {
      accepts: (typed, password) => typed === password,
      intercept: () => undefined,
      offer: OFFER,
    };
    let { memory } = await check(site);
    for (const [parts, grade] of [
      [{ intercept: atLogin(() => ({ status: 429 })) }, 'F'],
      [{ offer: { ...OFFER, accountText: '' } }, 'F'],
      [{ intercept: () => ({ status: 503 }) }, null],
      [{ accepts: () => false }, 'F'],
      [{ offer: null }, 'F'],
      [{}, 'C'],
      [{ accepts: () => false }, 'C'],
    ]) {
      const result = await check(Object.assign(site, sound, parts), { memory });
      expect(result.grade).toBe(grade);
      memory = result.memory;
    }
  });
});

describe('a login that cannot be judged is not accused', () => {
  const refusing = (failure) => ({ accepts: () => false, failure: () => failure });
  const cached = () => {
    let page;
    return ({ signedIn }) => {
      page ??= signedIn ? ACCOUNT_TEXT : undefined;
      return page ?? { status: 401 };
    };
  };

  it.each([
    ['is not tied to the endpoint', { accepts: () => false }, /at the right password.*answered 401/, 2],
    ['has an account page open to all', { account: () => ACCOUNT_TEXT }, /at the control.*no cookies/, 0],
    ['has its account page cached', { account: cached() }, /at the wrong password.*no cookies/, 1],
    ['is locked out', refusing('Too many failed login attempts. Try again later.'), /locked out/, 1],
    [
      'says so at the wrong password',
      { failure: () => 'Your account has been locked.' },
      /at the wrong password.*locked out/,
      2,
    ],
    ['answers 429', refusing({ status: 429 }), /at the right password.*429/, 1],
    [
      'answers 429 to the wrong password',
      { failure: () => ({ status: 429 }) },
      /at the wrong password.*429/,
      2,
    ],
    ['answers 500', refusing({ status: 500 }), /500/, 1],
    [
      'has a CAPTCHA',
      { accepts: () => false, page: ({ csrf }) => `${loginForm(csrf)}<div class="h-captcha">` },
      /CAPTCHA/,
      1,
    ],
    [
      'asks for a second factor',
      { success: () => '<form><input name="code" autocomplete="one-time-code"></form>' },
      /second factor/,
      1,
    ],
    ['has no form', { page: () => '<div id="app"></div>' }, /no form/, 0],
    [
      'has a form that would put the password in the address',
      { page: () => loginForm('').replace('post', 'get') },
      /POST/,
      0,
    ],
    [
      'is not there',
      { intercept: ({ path }) => (path === '/login' ? { status: 404 } : undefined) },
      /login page answered 404/,
      0,
    ],
    [
      'would echo the text in the username',
      { offer: { ...OFFER, accountText: 'Tester' } },
      /reading the offer.*part of what we send/,
      0,
    ],
    [
      'would echo the text in a hidden field',
      { page: () => loginForm(ACCOUNT_TEXT) },
      /part of what we send/,
      0,
    ],
  ])('when it %s', async (_name, parts, cause, tries) => {
    const { codes, signIn, finding, site } = await checkWith(parts);
    expect([codes, signIn.verified, site.tries.length]).toEqual([['sign-in-failed'], false, tries]);
    expect(finding('sign-in-failed').message).toMatch(cause);
  });

  it('and keeps its grade', async () => {
    expect((await checkWith({ store: (p) => strongHash(p), accepts: () => false })).grade).toBe('A+');
  });
});
