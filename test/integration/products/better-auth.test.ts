import { existsSync } from 'node:fs';
import { cp, symlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { startProcess } from '../process.js';
import { BODY, challenge, PASSWORD, post, signed } from '../requests.js';
import { describeProduct, type Product, type Settings } from './contract.js';

const USER_ID = '(select id from user where email = ?)';
const GRANTS = {
  'a role': "update user set role = 'admin' where email = ?",
  'an organization': `insert into member (id, organizationId, userId, role, createdAt)
    values (1, 1, ${USER_ID}, 'member', '2026-01-01')`,
  'a linked account': `create temp table copy as select * from account where userId = ${USER_ID};
    update copy set id = 999, accountId = '7', providerId = 'github';
    insert into account select * from copy; drop table copy`,
  'a flag of its own': 'update user set isStaff = 1 where email = ?',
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

  async function addUser(email, password) {
    forgetAttempts();
    const body = JSON.stringify({ email, password, name: 'Customer', surname: 'None', country: 'PT' });
    const response = await post(`${base}/sign-up/email`, body, { origin });
    expect(response.status, await response.text()).toBe(200);
    const cookie = response.headers.getSetCookie().map((line) => line.split(';')[0]);
    await post(`${base}/sign-out`, '{}', { origin, cookie: cookie.join('; ') });
  }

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
    removeUser: (email) => void database.prepare('delete from user where email = ?').run(email),
    grant: (email, right) => void database.exec(GRANTS[right].replace('?', `'${email}'`)),
    sendMail: () => addUser('customer@shop.example', PASSWORD),
    forgetAttempts,
    run: (sql) => database.exec(sql),
  };
}

const stock: Omit<Product, 'start'> = {
  earns: { grade: 'B', algorithm: 'scrypt' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/api/auth/sign-in/email',
  customLoginPath: '/shop/members/sign-in/email',
  rights: ['a role', 'an organization', 'a linked account'],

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
      const { status } = await post(site().endpoint, BODY);
      site().run('drop trigger fail');
      expect([status, await site().count()]).toEqual([500, before]);
    });

    test("a password outside the site's limits gets 422", async () => {
      for (const password of ['Qu7!', 'Qu7!'.repeat(33)]) {
        expect((await post(site().endpoint, JSON.stringify({ password }))).status).toBe(422);
      }
    });

    test('a request is still refused as a repeat after a restart', async () => {
      const headers = signed(BODY);
      expect((await post(site().endpoint, BODY, headers)).status).toBe(200);
      await site().restart();
      expect((await post(site().endpoint, BODY, headers)).status).toBe(401);
    });
  },
};

for (const version of ['1.7.30', '1.7.0', '1.3.34']) {
  describeProduct(`Better Auth ${version}`, {
    ...stock,
    start: (settings) => start(version, false, settings),
  });
}

describeProduct('Better Auth with a pepper, a session cache, serial ids and fields of its own', {
  ...stock,
  start: (settings) => start('1.7.30', true, settings),
  earns: { grade: 'A', algorithm: 'bcrypt' },
  rights: Object.keys(GRANTS),
  peppered: true,

  moreTests(site) {
    stock.moreTests(site);

    test('refuses the lengths at which bcrypt would give away a pepper that was not declared', async () => {
      const statusFor = async (password) =>
        (await post(site().endpoint, JSON.stringify({ password }))).status;
      const passwords = ['a'.repeat(64), 'a'.repeat(65), `${'é'.repeat(35)}a`, 'a'.repeat(72)];
      expect(await Promise.all(passwords.map(statusFor))).toEqual([200, 422, 422, 200]);
    });
  },
});
