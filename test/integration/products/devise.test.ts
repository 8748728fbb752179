import { readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, recompute, refusalOf } from '../requests.js';
import { startOnce, startWithBackOffice, testStandIn, testWorkers } from './back-office.js';
import { describeProduct, RIGHTS_WORDS } from './contract.js';

const EMAIL = 'saltedhashed@saltedhashed.invalid';

const DEBIAN_13 = resolve('.cache/products/devise/7.2');
const PUMA = { '6.1': ['puma'], '7.2': [join(DEBIAN_13, 'ruby'), join(DEBIAN_13, 'usr/bin/puma')] };

/** Each makes a key for a user, and resolves to the contract's `Key`. */
const KEYS = {
  async 'a Doorkeeper token'(site, username, password) {
    const token = (await (await passwordGrant(site, username, password)).json()).access_token;
    return {
      works: () => opens(site, 'api/orders', { authorization: `Bearer ${token}` }),
      isKept: () => site.ask('token_kept', token),
    };
  },
  async 'a token in a column'(site, username) {
    const token = await site.ask('api_token', username);
    const works = () => opens(site, `api/orders?api_token=${token}`);
    return { works, isKept: works };
  },
  async 'a link to reset the password'(site, username) {
    const token = await site.ask('reset_token', username);
    const works = () => site.ask('reset_works', token);
    return { works, isKept: works };
  },
};

const LOGINS = {
  'Basic auth': (site, username, password) =>
    opens(site, 'orders', { authorization: `Basic ${btoa(`${username}:${password}`)}` }),
  "Doorkeeper's password grant": async (...login) => (await passwordGrant(...login)).ok,
};

async function opens(site, path, headers = {}) {
  return (await fetch(new URL(path, site.endpoint), { headers, redirect: 'manual' })).ok;
}

function passwordGrant(site, username, password) {
  const body = new URLSearchParams({ grant_type: 'password', username, password });
  return fetch(new URL('oauth/token', site.endpoint), { method: 'POST', body });
}

async function guess(site, offer) {
  for (let attempt = 0; attempt < 5; attempt++) await signIn(site.endpoint, offer, 'a guess');
}

const devise =
  ({ rails = '6.1', peppered = false, ...env }) =>
  async (settings) => {
    const site = await startWithBackOffice(
      {
        product: 'devise',
        file: 'saltedhashed.rb',
        into: 'config/initializers',
        command: [
          ...PUMA[rails],
          '--workers=2',
          '--threads=4',
          '--preload',
          `--bind=tcp://127.0.0.1:${settings.port}`,
        ],
        // Puma would put SCRIPT_NAME in front of the path that config.ru maps.
        env: {
          RAILS_ENV: 'production',
          SCRIPT_NAME: undefined,
          SUB_PATH: settings.customised ? '/shop' : '/',
          PEPPER: peppered ? settings.pepper : undefined,
          RIGHTS_WORDS: RIGHTS_WORDS.join(' '),
          ...env,
        },
      },
      settings,
    );
    return Object.assign(site, {
      makeKey: (kind, ...user) => KEYS[kind](site, ...user),
      logsIn: (way, ...user) => LOGINS[way](site, ...user),
      lockOut: (offer) => guess(site, offer),
      async editSelf({ visit }, { password }, address) {
        const [, token] = /name="authenticity_token" value="(.*?)"/.exec((await visit('/users/edit')).text);
        const body = new URLSearchParams({
          authenticity_token: token,
          'user[name]': 'Director',
          'user[email]': address,
          'user[current_password]': password,
        });
        await visit('/users', { method: 'PUT', body });
      },
      async watchHooks() {
        const file = join(settings.folder, 'hooks');
        await writeFile(file, '');
        onTestFinished(() => rm(file));
        return async () => {
          const names = (await readFile(file, 'utf8')).split('\n').filter(Boolean);
          await writeFile(file, '');
          return names;
        };
      },
    });
  };

const onSave = ['before_validation', 'before_save', 'after_update', 'after_update_commit'];
const common = {
  earns: { grade: 'A' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/users/sign_in',
  customLoginPath: '/shop/door/enter',
  rights: ['admin', 'role', 'permission'],
  lacks: {},
  keys: Object.keys(KEYS),
  logins: Object.keys(LOGINS),
  setsOff: {
    page: 'integrations/devise/product.json',
    first: ['before_create', ...onSave],
    later: onSave,
    welcomeMail: false,
  },
};

describeProduct('Devise 4.8 on Rails 6.1', {
  ...common,
  start: devise({}),
  defaultRights: [
    'the permissions of a role',
    'permissions through a team',
    'a permission from after_create',
  ],
  hiddenPeppers: ['a before_save', 'password_digest'],
  strangeLogins: ['a login that wants MD5', 'a login that reads another column'],
  moreTests(site) {
    testWorkers(site);

    async function newAccount() {
      await site().removeUser(EMAIL);
      onTestFinished(() => site().removeUser(EMAIL));
      return (await challenge(site().endpoint, PASSWORD)).signIn;
    }

    test("a stranger's guesses do not get an administrator's lock lifted", async () => {
      const offer = await newAccount();
      await site().disable(EMAIL);
      await guess(site(), offer);
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-disabled');
    });

    test("an administrator's lock on top of a stranger's is not lifted", async () => {
      await guess(site(), await newAccount());
      await site().disable(EMAIL);
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-disabled');
    });

    test('the account loses an address that could reset its password, even when its own is taken', async () => {
      await newAccount();
      await site().ask('update', EMAIL, JSON.stringify({ email: 'director@shop.example' }));
      await site().addUser(EMAIL, PASSWORD);
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-taken');
      expect.soft(await site().addressOf('director@shop.example')).toBeNull();
      await site().removeUser(EMAIL);
      await challenge(site().endpoint, PASSWORD);
    });

    test('an account that has gained rights is signed out, and cannot sign in again', async () => {
      const offer = await newAccount();
      const session = await signIn(site().endpoint, offer, PASSWORD);
      expect(await session.isSignedIn()).toBe(true);
      await site().grant(EMAIL, 'admin');
      expect(await session.isSignedIn()).toBe(false);
      expect(await (await signIn(site().endpoint, offer, PASSWORD)).isSignedIn()).toBe(false);
    });

    test("a request with no token never matches the account's column", async () => {
      await newAccount();
      expect(await opens(site(), 'api/orders')).toBe(false);
      await challenge(site().endpoint, PASSWORD);
      expect(await opens(site(), 'api/orders')).toBe(false);
    });

    test("leaves alone a real user who signed up at the first release's mark", async () => {
      await site().removeUser(EMAIL);
      await site().addUser('early@shop.example', PASSWORD);
      onTestFinished(() => site().removeUser('early@shop.example'));
      await site().ask(
        'update',
        'early@shop.example',
        JSON.stringify({ created_at: '2014-01-01T01:01:01Z' }),
      );
      const before = await site().recordOf('early@shop.example');
      await newAccount();
      expect(await site().recordOf('early@shop.example')).toEqual(before);
    });
  },
});

let pepper;
describeProduct('Devise 4.8 on Rails 7.2, with a pepper', {
  ...common,
  secondary: true,
  start(settings) {
    pepper = settings.pepper;
    return devise({ rails: '7.2', peppered: true })(settings);
  },
  peppered: true,
  hiddenPeppers: ['Devise.pepper, read directly', 'a before_save with a lower cost'],
  moreTests(site) {
    testStandIn(site);

    test("the login does not confirm a right guess at the pepper's first byte", async () => {
      const short = 'Qu7!'.padEnd(71, 'a');
      const guessed = short + pepper[0];
      for (const [stored, typed] of [
        [short, guessed],
        [guessed, short],
      ]) {
        const { signIn: offer } = await challenge(site().endpoint, stored);
        expect(await (await signIn(site().endpoint, offer, typed)).isSignedIn()).toBe(false);
      }
    });
  },
});

describe('Devise on other sites', () => {
  const start = (env) => startOnce(devise({ LOW_COST: '1', ...env }));

  test.each([
    ['a flag', 'account-has-rights', 'has_privilege'],
    ['a required number', 'account-not-made', 'visits'],
  ])('makes no account when all get %s, and logs the column', async (ALTERATION, code, column) => {
    const site = await start({ ALTERATION });
    expect(await refusalOf(await post(site.endpoint, BODY))).toBe(code);
    expect(await site.count()).toMatchObject({ users: 0 });
    await site.stop();
    expect(site.log()).toMatch(new RegExp(`SaltedHashed: .*${column}`));
  });

  test('keeps no right that saving the password would give', async () => {
    const site = await start({ ALTERATION: 'a permission from after_save' });
    expect(await refusalOf(await post(site.endpoint, BODY))).toBe('account-has-rights');
    expect((await site.recordOf(EMAIL)).permissions).toEqual([]);
  });

  test('the owner can name a role with no rights in place of the default one', async () => {
    const site = await start({ ALTERATION: 'the permissions of a role', ACCOUNT: '{"role_id": 2}' });
    await challenge(site.endpoint, PASSWORD);
    expect((await site.recordOf(EMAIL)).user.role_id).toBe(2);
  });

  test('revokes no key that the account shares with a team', async () => {
    const site = await start({ ALTERATION: 'a team' });
    await challenge(site.endpoint, PASSWORD);
    await challenge(site.endpoint, PASSWORD);
    expect((await site.recordOf(EMAIL)).team_api_keys).toHaveLength(1);
  });

  test("refuses sign-in when it cannot tell which of Doorkeeper's tokens are the account's", async () => {
    const site = await start({ ALTERATION: 'no association for tokens' });
    expect(await refusalOf(await post(site.endpoint, BODY))).toBe('site-not-supported');
  });

  test("the login does not confirm a right guess at a hidden pepper's first byte", async () => {
    const site = await start({ ALTERATION: 'a before_save' });
    const short = 'Qu7!'.padEnd(71, 'q');
    const { signIn: offer } = await challenge(site.endpoint, `${short}a`);
    expect(await (await signIn(site.endpoint, offer, short)).isSignedIn()).toBe(false);
  });

  const argon2 = (options) => ({ ARGON2: JSON.stringify(options), NODE_PATH: resolve('node_modules') });

  test('Argon2 earns an A+', async () => {
    const site = await start(argon2({}));
    expect(await check(site.endpoint, '--require-sign-in')).toMatchObject({ code: 0, grade: 'A+' });
  });

  test.each([
    ["Devise's pepper", { PEPPER: 'twelve bytes', ...argon2({}) }],
    ['a secret of its own', { PEPPER: 'unused', ...argon2({ secret: 'twelve bytes' }) }],
  ])('Argon2 with %s is answered with a stand-in', async (_, env) => {
    const answer = await challenge((await start(env)).endpoint, PASSWORD);
    expect(answer.pepperLength).toBe(12);
    expect(await recompute(answer, PASSWORD)).toMatchObject({ matches: true });
  });

  test('no password reaches the log', async () => {
    const site = await start({});
    await challenge(site.endpoint, PASSWORD);
    await site.stop();
    expect(site.log()).toContain('POST "/saltedhashed"');
    expect(site.log()).not.toContain('Quince');
  });
});
