import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, refusalOf } from '../requests.js';
import { gunicorn, startOnce, startWithBackOffice, testStandIn, testWorkers } from './back-office.js';
import { describeProduct, RIGHTS_WORDS } from './contract.js';

/** What the contract asks of a site beyond its back office. */
function hooksOf({ endpoint, ask }) {
  const at = (path) => endpoint.replace(/\/saltedhashed$/, path);
  const opensOrders = async (headers) => (await fetch(at('/orders'), { headers, redirect: 'manual' })).ok;

  async function postJson(path, fields) {
    const headers = { 'content-type': 'application/json' };
    const page = await fetch(at('/login'), { headers });
    headers.cookie = page.headers.getSetCookie()[0].split(';')[0];
    const body = JSON.stringify({ ...fields, csrf_token: (await page.json()).response.csrf_token });
    const response = await fetch(at(path), { method: 'POST', headers, body });
    return response.ok ? (await response.json()).response.user : undefined;
  }
  const tokensOf = (email, password) => postJson('/login?include_auth_token', { email, password });

  return {
    async editSelf(session, { username, password }, email) {
      const [, csrf_token] = /name="csrf_token"[^>]*value="(.*?)"/.exec(
        (await session.visit('/change')).text,
      );
      const chosen = 'A password of its own';
      const fields = { csrf_token, password, new_password: chosen, new_password_confirm: chosen };
      await session.visit('/change', { method: 'POST', body: new URLSearchParams(fields) });
      expect(await tokensOf(username, chosen)).toBeDefined();
      await ask('update', username, { email, username: 'director' });
    },
    async makeKey(kind, username, password) {
      const tokens = await tokensOf(username, password);
      let token = kind === 'auth token' ? tokens.authentication_token : tokens.refresh_token;
      return {
        isKept: () => ask('is_kept', kind, token),
        async works() {
          if (kind === 'auth token') return opensOrders({ 'authentication-token': token });
          const renewed = await postJson('/refresh-token', { refresh_token: token });
          token = renewed?.refresh_token ?? token;
          return renewed !== undefined;
        },
      };
    },
    async logsIn(way, username, password) {
      if (way === 'the JSON login') return (await tokensOf(username, password)) !== undefined;
      return opensOrders({
        authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`,
      });
    },
    async watchHooks() {
      await ask('watch_hooks', true);
      onTestFinished(() => ask('watch_hooks', false));
      return () => ask('watch_hooks', true);
    },
  };
}

const flask =
  (version, env = {}) =>
  async (settings) => {
    const site = await startWithBackOffice(
      {
        product: 'flask-security',
        file: 'saltedhashed.py',
        command: gunicorn(resolve('.cache/products/flask-security', version), 'app:app', settings.port),
        env: { PEPPER: settings.pepper, RIGHTS_WORDS: RIGHTS_WORDS.join(' '), ...env },
      },
      settings,
    );
    return { ...site, ...hooksOf(site) };
  };

const EVERY_VERSION = {
  earns: { grade: 'A+' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/login',
  rights: ['role', 'is_admin', 'user_role', 'groups'],
  peppered: true,
  lacks: { lockOut: 'Flask-Security counts no failed logins.' },
  logins: ['Basic auth', 'the JSON login'],
  setsOff: {
    page: 'integrations/flask-security/product.json',
    first: ['after_insert', 'after_update'],
    later: ['after_update', 'user_authenticated'],
    welcomeMail: false,
  },
};

describeProduct('Flask-Security 5.4', {
  ...EVERY_VERSION,
  start: flask('5.4', { FLASK_SECURITY_PASSWORD_HASH: 'argon2' }),
  secondary: true,
  keys: ['auth token'],
});

describeProduct('Flask-Security 5.9', {
  ...EVERY_VERSION,
  start: flask('5.9'),
  customLoginPath: '/shop/door/enter',
  defaultRights: ['a role', 'a flag', 'a column'],
  hiddenPeppers: ['password_util_cls', 'a passlib handler', 'a listener on the model'],
  strangeLogins: ['a model that wants MD5'],
  keys: ['auth token', 'refresh token'],
  moreTests(site) {
    testWorkers(site);
    testStandIn(site);

    test('takes away a second factor that the account gave itself', async () => {
      const { username } = (await challenge(site().endpoint, PASSWORD)).signIn;
      await site().ask('update', username, { tf_primary_method: 'sms', mf_recovery_codes: ['1234'] });
      await challenge(site().endpoint, PASSWORD);
      expect(await site().ask('read', username, 'tf_primary_method')).toBeNull();
      expect(await site().ask('read', username, 'mf_recovery_codes')).toEqual([]);
    });
  },
});

test.each(['5.4', '5.9'])(
  'Flask-Security %s shuts the account out as soon as sign-in is off',
  async (version) => {
    // Basic auth does not normalize a password as the forms do.
    const password = 'Only ASCII 47';
    let settings;
    const on = await startOnce((given) => {
      settings = given;
      return flask(version)(given);
    });
    const { signIn: offer } = await challenge(on.endpoint, password);
    const session = await signIn(on.endpoint, offer, password);
    const token = await on.makeKey('auth token', offer.username, password);
    const waysIn = async () => [
      (await session.visit('/orders')).status === 200,
      await token.works(),
      await on.logsIn('Basic auth', offer.username, password),
    ];
    expect(await waysIn()).toEqual([true, true, true]);

    await on.stop();
    const off = await flask(version)({
      ...settings,
      env: { ...settings.env, SALTEDHASHED_SIGN_IN: 'false' },
    });
    onTestFinished(() => off.stop());
    expect(await waysIn()).toEqual([false, false, false]);
    await challenge(off.endpoint, password);
    expect(await off.ask('read', offer.username, 'active')).toBe(false);
  },
);

test.each([
  ['a flag', undefined, undefined],
  ['a role', '{"roles": ["customer"]}', 'account-has-rights'],
  ['a column', undefined, 'account-has-rights'],
  ['a column', '{"user_role": "guest"}', undefined],
  ['a listener on the model', undefined, 'may-hold-pepper'],
  ['nothing', '{"is_admin": true}', 'account-has-rights'],
  ['nothing', '{"full_name": null}', 'account-not-made'],
])(
  'with the alteration "%s" and SALTEDHASHED_ACCOUNT %s, the refusal is %s',
  async (ALTERATION, account, code) => {
    const site = await startOnce(
      flask('5.9', { ALTERATION, LOW_COST: '1', FLASK_SALTEDHASHED_ACCOUNT: account }),
    );
    expect(await refusalOf(await post(site.endpoint, BODY))).toBe(code);
  },
);

test.each([
  ['5.4', 'its default, bcrypt', { STOCK_COST: '1' }, true],
  ['5.9', 'its default, Argon2', { STOCK_COST: '1' }, true],
  ['5.9', 'bcrypt', { FLASK_SECURITY_PASSWORD_HASH: 'bcrypt' }, true],
  ['5.9', 'no HMAC', { FLASK_SECURITY_PASSWORD_SINGLE_HASH: 'true' }, false],
])('Flask-Security %s passes with %s', async (version, _, env, peppered) => {
  const report = await check((await startOnce(flask(version, env))).endpoint, '--require-sign-in');
  expect(report, JSON.stringify(report.findings)).toMatchObject({ code: 0, signIn: { verified: true } });
  expect(report.codes.includes('peppered')).toBe(peppered);
});
