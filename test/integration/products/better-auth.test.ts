import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, symlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, onTestFinished, test } from 'vitest';
import { signIn } from '../login.js';
import { startProcess } from '../process.js';
import { BODY, challenge, check, PASSWORD, post, refusalOf, signed } from '../requests.js';
import { startOnce } from './back-office.js';
import { describeProduct, type Product, type Settings } from './contract.js';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const USER_ID = '(select id from user where email = ?)';
const GRANTS = {
  'a role': "update user set role = 'admin' where email = ?",
  'an organization': `insert into member (id, organizationId, userId, role, createdAt)
    values (1, 1, ${USER_ID}, 'member', '2026-01-01')`,
  'a linked account': `create temp table copy as select * from account where userId = ${USER_ID};
    update copy set id = 999, accountId = '7', providerId = 'github';
    insert into account select * from copy; drop table copy`,
};

async function start(version, elaborate, settings: Settings) {
  const { folder, port, customised } = settings;
  if (!existsSync(join(folder, 'node_modules'))) {
    const packages = resolve('.cache/products/better-auth', version, 'node_modules');
    await symlink(packages, join(folder, 'node_modules'));
    await cp('test/integration/products/better-auth/server.mjs', join(folder, 'server.mjs'));
    await cp('integrations/better-auth/saltedhashed.js', join(folder, 'saltedhashed.mjs'));
  }
  const launch = () =>
    startProcess([process.execPath, 'server.mjs', JSON.stringify({ ...settings, elaborate })], {
      port,
      cwd: folder,
      env: { ...settings.env, NODE_ENV: 'production', BETTER_AUTH_TELEMETRY: '0' },
    });
  let server = await launch();
  const database = new DatabaseSync(join(folder, 'shop.db'), { returnArrays: true });
  database.exec('pragma busy_timeout = 10000; pragma foreign_keys = on');
  database.exec(
    "insert or ignore into organization (id, name, slug, createdAt) values (1, 'A', 'a', '2026')",
  );
  const value = (sql, ...values) => database.prepare(sql).all(...values)[0]?.[0];
  const origin = `http://127.0.0.1:${port}`;
  const base = origin + (customised ? '/shop/members' : '/api/auth');
  const forgetAttempts = () => database.exec('delete from rateLimit');
  const countSessions = elaborate
    ? `select count(*) from cache where value like '{"session":%'`
    : 'select count(*) from session';

  const rows = (sql, ...values) => database.prepare(sql).all(...values);
  const run = (sql, ...values) => void database.prepare(sql).run(...values);
  const idOf = (email) => String(value(`select ${USER_ID}`, email));
  const keyOwner = version.startsWith('1.3') ? 'userId' : 'referenceId';
  const hasTokens = value("select count(*) from sqlite_master where name = 'oauthAccessToken'") > 0;

  /** Signs up or in, calls `work` with the session's headers, and signs out. */
  async function inSession(path, fields, work = (_headers) => {}) {
    forgetAttempts();
    const response = await post(base + path, JSON.stringify(fields), { origin });
    expect(response.status, await response.text()).toBe(200);
    const cookies = response.headers.getSetCookie().map((line) => line.split(';')[0]);
    const headers = { origin, cookie: cookies.join('; ') };
    const result = await work(headers);
    await post(`${base}/sign-out`, '{}', headers);
    return result;
  }

  const addUser = (email, password) =>
    inSession('/sign-up/email', { email, password, name: 'Customer', surname: 'None', country: 'PT' });

  async function opens(path, headers, email) {
    const response = await fetch(base + path, { headers });
    return (await response.text()).includes(email);
  }

  /** A key outlives this start, and its connection. */
  function isStored(source, id) {
    const later = new DatabaseSync(join(folder, 'shop.db'), { timeout: 10_000 });
    const found = later.prepare(`select 1 from ${source}`).all(id);
    later.close();
    return found.length > 0;
  }

  const KEYS = {
    async 'an API key'(email, password) {
      const { id, key } = await inSession('/sign-in/email', { email, password }, async (headers) =>
        (await post(`${base}/api-key/create`, '{}', headers)).json(),
      );
      const kept = elaborate ? "cache where key = 'api-key:by-id:' || ?" : 'apikey where id = ?';
      return {
        works: () => opens('/get-session', { 'x-api-key': key }, email),
        isKept: () => isStored(kept, id),
      };
    },
    'an OAuth token'(email) {
      const token = randomUUID();
      run(
        `insert or ignore into oauthApplication (id, name, clientId, redirectURLs, type, createdAt, updatedAt)
         values ('app', 'App', 'app', '', 'web', '2026', '2026')`,
      );
      run(
        `insert into oauthAccessToken (id, accessToken, refreshToken, accessTokenExpiresAt,
           refreshTokenExpiresAt, clientId, userId, scopes, createdAt, updatedAt)
         values (?, ?, ?, '2999-01-01', '2999-01-01', 'app', ?, 'openid email', '2026', '2026')`,
        ...[token, token, token, idOf(email)],
      );
      return {
        works: () => opens('/oauth2/userinfo', { authorization: `Bearer ${token}` }, email),
        isKept: () => isStored('oauthAccessToken where id = ?', token),
      };
    },
  };

  return {
    endpoint: `${base}/saltedhashed`,
    async stop() {
      database.close();
      await server.stop();
    },
    async restart() {
      await server.stop();
      server = await launch();
    },
    count: () => ({ users: value('select count(*) from user'), sessions: value(countSessions) }),
    storedHash: (email) =>
      value(`select password from account where providerId = 'credential' and userId = ${USER_ID}`, email),
    addUser,
    removeUser(email) {
      run(`delete from apikey where ${keyOwner} = ?`, idOf(email));
      run('delete from user where email = ?', email);
    },
    grant: (email, right) => void database.exec(GRANTS[right].replace('?', `'${email}'`)),
    grantNamed: (email, word) => run(`update user set has${word} = 1 where email = ?`, email),
    disable: (email) => run('update user set banned = 1 where email = ?', email),
    sendMail: () => addUser('customer@shop.example', PASSWORD),
    forgetAttempts,
    addressOf: (email) => value('select email from user where email = ?', email),
    makeKey: (kind, email, password) => KEYS[kind](email, password),
    recordOf: (email) =>
      [
        'user where id = ?',
        'account where userId = ?',
        'member where userId = ?',
        `apikey where ${keyOwner} = ?`,
        "cache where key = 'api-key:by-ref:' || ?",
        ...(hasTokens ? ['oauthAccessToken where userId = ?'] : []),
      ].map((source) => rows(`select * from ${source}`, idOf(email))),

    async editSelf(session, _account, newEmail) {
      const headers = { origin, 'content-type': 'application/json' };
      for (const [path, fields] of Object.entries({
        '/update-user': { name: 'The Director' },
        '/change-email': { newEmail },
      })) {
        const reply = await session.visit(base + path, {
          method: 'POST',
          headers,
          body: JSON.stringify(fields),
        });
        expect(reply.status, reply.text).toBe(200);
      }
      await session.visit(value("select value from noted where kind = 'link' order by rowid desc"));
    },

    watchHooks() {
      const take = () => rows("delete from noted where kind = 'hook' returning value").map(([name]) => name);
      take();
      return take;
    },

    async addReleasedAccount() {
      await addUser(EMAIL, PASSWORD);
      run(
        "update user set name = 'SaltedHashed test account', emailVerified = 1, role = null where email = ?",
        EMAIL,
      );
      run("update account set scope = 'saltedhashed' where userId = ?", idOf(EMAIL));
    },

    link: async (email) => (await fetch(`${origin}/link/${idOf(email)}`)).text(),
    idOf,
    run,
    value,
  };
}

const stock: Omit<Product, 'start'> = {
  earns: { grade: 'B', algorithm: 'scrypt' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/api/auth/sign-in/email',
  customLoginPath: '/shop/members/sign-in/email',
  rights: Object.keys(GRANTS),
  keys: ['an API key'],
  setsOff: {
    page: 'integrations/better-auth/product.json',
    first: [],
    later: ['session.create'],
    welcomeMail: false,
  },
  lacks: {
    lockOut: 'Its limiter counts requests by address for ten seconds, and never locks an account.',
    logins: 'Every login ends in the hook that makes a session.',
  },

  moreTests(site) {
    test('requests that overlap make one account between them', async () => {
      await site().removeUser((await challenge(site().endpoint, PASSWORD)).signIn.username);
      const before = await site().count();
      await Promise.all([1, 2, 3].map(() => challenge(site().endpoint, PASSWORD)));
      expect((await site().count()).users).toBe(before.users + 1);
    });

    test('a failure halfway through making the account leaves no user behind', async () => {
      await site().removeUser((await challenge(site().endpoint, PASSWORD)).signIn.username);
      const before = await site().count();
      site().run("create trigger fail before insert on account begin select raise(abort, 'full'); end");
      const response = await post(site().endpoint, BODY);
      site().run('drop trigger fail');
      expect([await refusalOf(response), await site().count()]).toEqual(['account-not-made', before]);
    });

    test("a password outside the site's limits gets 422", async () => {
      for (const password of ['Qu7!', 'Qu7!'.repeat(33)]) {
        expect(await refusalOf(await post(site().endpoint, JSON.stringify({ password })))).toBe(
          'password-refused',
        );
      }
    });

    test('with sign-in on, gaining rights ends sign-in at once, and the refusal ends the session', async () => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      onTestFinished(() => site().removeUser(EMAIL));
      site().forgetAttempts();
      const session = await signIn(site().endpoint, offer, PASSWORD);
      expect(await session.isSignedIn()).toBe(true);
      site().grant(EMAIL, 'a role');
      expect.soft(await (await signIn(site().endpoint, offer, PASSWORD)).isSignedIn()).toBe(false);
      expect((await post(site().endpoint, BODY)).status).toBe(409);
      expect(await session.isSignedIn()).toBe(false);
    });

    test('the account cannot link another, which would let it unlink its mark; other users can', async () => {
      await challenge(site().endpoint, PASSWORD);
      await site().addUser('linker@shop.example', PASSWORD);
      onTestFinished(() => site().removeUser('linker@shop.example'));
      onTestFinished(() => site().removeUser(EMAIL));
      expect(await site().link('linker@shop.example')).toBe('linked');
      expect(await site().link(EMAIL)).toContain('may not link');
    });

    test('a ban that has run out stops nothing', async () => {
      await challenge(site().endpoint, PASSWORD);
      onTestFinished(() => site().removeUser(EMAIL));
      site().run(
        "update user set banned = 1, banExpires = '2020-01-01T00:00:00.000Z' where email = ?",
        EMAIL,
      );
      expect((await post(site().endpoint, BODY)).status).toBe(200);
    });

    test('a request is still refused as a repeat after a restart', async () => {
      const headers = signed(BODY);
      expect((await post(site().endpoint, BODY, headers)).status).toBe(200);
      await site().restart();
      expect((await post(site().endpoint, BODY, headers)).status).toBe(401);
    });
  },
};

const NEWEST = '1.7.30';

describeProduct(`Better Auth ${NEWEST}`, {
  ...stock,
  start: (settings) => start(NEWEST, false, settings),
  defaultRights: ['the role editor', 'a flag that is set'],
  hiddenPeppers: [
    'its own hash function',
    'a hash function that stockVerify does not explain',
    'a pepper option that ignores the stand-in',
  ],
  strangeLogins: ['a login that wants MD5', 'a site that stores MD5, though its pepper option makes bcrypt'],

  moreTests(site) {
    stock.moreTests(site);

    test("a check that meets the login's limiter waits for it, and keeps the grade", async () => {
      site().forgetAttempts();
      for (const round of ['uses up the tries', 'meets the limiter']) {
        expect(await check(site().endpoint), round).toMatchObject({ grade: 'B', signIn: { verified: true } });
      }
    });
  },
});

/** Without a table of verifications to reserve a request's id in, the integration creates one with hooks. */
const WITHOUT_RESERVING = {
  ...stock.setsOff,
  first: ['verification.create'],
  later: ['verification.create', 'session.create'],
};

describeProduct('Better Auth 1.3.34', {
  ...stock,
  start: (settings) => start('1.3.34', false, settings),
  secondary: true,
  keys: ['an API key', 'an OAuth token'],
  setsOff: WITHOUT_RESERVING,

  moreTests(site) {
    stock.moreTests(site);

    test("deletes the account's passkey, and nobody else's", async () => {
      await challenge(site().endpoint, PASSWORD);
      await site().addUser('holder@shop.example', PASSWORD);
      onTestFinished(() => site().removeUser('holder@shop.example'));
      for (const email of [EMAIL, 'holder@shop.example']) {
        site().run(
          `insert into passkey (id, userId, publicKey, credentialID, counter, deviceType, backedUp)
           values (?, ?, '', '', 0, 'singleDevice', 0)`,
          ...[email, site().idOf(email)],
        );
      }
      await challenge(site().endpoint, PASSWORD);
      expect(site().value('select group_concat(id) from passkey')).toBe('holder@shop.example');
    });
  },
});

describeProduct(
  'Better Auth with a pepper, a cache for sessions and keys, serial ids and fields of its own',
  {
    ...stock,
    start: (settings) => start(NEWEST, true, settings),
    earns: { grade: 'A', algorithm: 'bcrypt' },
    peppered: true,
    secondary: true,
    setsOff: WITHOUT_RESERVING,

    moreTests(site) {
      stock.moreTests(site);

      test("keeps the API key of an organization that has the account's id", async () => {
        await challenge(site().endpoint, PASSWORD);
        site().run(
          `insert into apikey (configId, referenceId, key, createdAt, updatedAt)
         values ('organizations', ?, 'theirs', '2026', '2026')`,
          site().idOf(EMAIL),
        );
        await challenge(site().endpoint, PASSWORD);
        expect(site().value("select count(*) from apikey where key = 'theirs'")).toBe(1);
      });
    },
  },
);

const startAltered = (alteration) =>
  startOnce((settings) => start(NEWEST, false, { ...settings, alteration }));

test.each([
  ['the role editor', 'account-has-rights'],
  ['unlinking of the last account', 'site-not-supported'],
])('refuses a site with %s', async (alteration, code) => {
  const { endpoint } = await startAltered(alteration);
  expect(await refusalOf(await post(endpoint, BODY))).toBe(code);
});

test('withholds a flag that other new users get', async () => {
  const site = await startAltered('a flag that is set');
  await challenge(site.endpoint, PASSWORD);
  expect(site.value('select hasModerator from user where email = ?', EMAIL)).toBe(0);
});

test("the owner's offer lets a check verify a login that takes only usernames", async () => {
  const { endpoint } = await startAltered('usernames only');
  const report = await check(endpoint, '--require-sign-in');
  expect(report).toMatchObject({ code: 0, signIn: { verified: true, path: '/api/auth/sign-in/username' } });
});
