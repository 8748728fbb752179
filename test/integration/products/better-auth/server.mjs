// A Better Auth application on SQLite. The test copies it beside the integration and a node_modules.
import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import bcrypt from 'bcryptjs';
import { betterAuth } from 'better-auth';
import { toNodeHandler } from 'better-auth/node';
import * as builtIn from 'better-auth/plugins';
import { SqliteDialect } from 'kysely';
import Database from 'libsql';
import { createTransport } from 'nodemailer';
import { saltedhashed } from './saltedhashed.mjs';

const { port, smtpPort, customised, lowCost, pepper, elaborate, alteration } = JSON.parse(process.argv[2]);
const { admin, oidcProvider, organization, twoFactor, username } = builtIn;
const { apiKey } = builtIn.apiKey ? builtIn : await import('@better-auth/api-key');
const database = new Database('shop.db');
database.exec('pragma journal_mode = wal; pragma busy_timeout = 10000');
database.exec('create table if not exists cache (key text primary key, value text)');
database.exec('create table if not exists noted (kind text, value text)');
const note = (kind, value) => void database.prepare('insert into noted values (?, ?)').run([kind, value]);
const mailer = createTransport({ host: '127.0.0.1', port: smtpPort });

async function mail({ user, url }) {
  if (url) note('link', url);
  await mailer.sendMail({ from: 'shop@shop.example', to: user.email });
}

const databaseHooks = { user: {}, account: {}, session: {}, verification: {} };
for (const [model, hooks] of Object.entries(databaseHooks)) {
  for (const action of ['create', 'update', 'delete']) {
    hooks[action] = {
      async before(data) {
        note('hook', `${model}.${action}`);
        return { data };
      },
    };
  }
}
databaseHooks.user.create.after = (user) => mail({ user });

const flags =
  'Admin Staff Superuser Moderator Editor Manager Owner Role Group Permission Privilege Capabilit';
const flag = { type: 'boolean', required: false, input: false };
const additionalFields = Object.fromEntries(flags.split(' ').map((word) => [`has${word}`, flag]));

const options = {
  baseURL: `http://127.0.0.1:${port}`,
  basePath: customised ? '/shop/members' : undefined,
  secret: 'not a secret, since it is only for these tests',
  database: { type: 'sqlite', dialect: new SqliteDialect({ database }) },
  telemetry: { enabled: false },
  rateLimit: { storage: 'database' },
  emailAndPassword: { enabled: true, requireEmailVerification: customised, sendResetPassword: mail },
  emailVerification: { sendVerificationEmail: mail, sendOnSignIn: true },
  user: { additionalFields, changeEmail: { enabled: true, sendChangeEmailVerification: mail } },
  databaseHooks,
};
const keyOptions = { enableSessionForAPIKeys: true, rateLimit: { enabled: false } };
const plugins = { admin: admin(), organization: organization(), apiKey: apiKey(keyOptions) };
// Later releases have these two in packages of their own.
if (oidcProvider) {
  plugins.oidc = oidcProvider({ loginPage: '/login' });
  plugins.passkey = (await import('better-auth/plugins/passkey')).passkey();
}
/** The integration's options. */
const ours = {};

// Better Auth's scrypt has no setting, so a site that wants another cost brings its own functions.
const hashWith = (password, ending) => bcrypt.hash(password + ending, lowCost || alteration ? 6 : 10);
const md5 = async (text) => createHash('md5').update(text).digest('hex');

function useBcrypt(ending) {
  options.emailAndPassword.password = {
    hash: (password) => hashWith(password, ending),
    verify: ({ password, hash }) => bcrypt.compare(password + ending, hash),
  };
}

if (lowCost) {
  useBcrypt('');
  ours.stockVerify = bcrypt.compare;
}

if (elaborate) {
  useBcrypt(pepper);
  const one = (sql, ...values) => database.prepare(sql).all(values)[0]?.value ?? null;
  options.secondaryStorage = {
    get: (key) => one('select value from cache where key = ?', key),
    set: (key, value) => one('replace into cache values (?, ?) returning value', key, value),
    delete: (key) => one('delete from cache where key = ? returning value', key),
    getAndDelete: (key) => one('delete from cache where key = ? returning value', key),
  };
  options.session = { cookieCache: { enabled: true } };
  options.advanced = { database: { generateId: 'serial' } };
  additionalFields.surname = { type: 'string', required: true };
  additionalFields.country = { type: ['NZ', 'PT'], required: true };
  Object.assign(ours, { user: { country: 'NZ' }, pepper: { length: pepper.length, hash: hashWith } });
  plugins.apiKey = apiKey([
    { ...keyOptions, configId: 'default', storage: 'secondary-storage' },
    { configId: 'organizations', references: 'organization' },
  ]);
  Object.assign(plugins, { twoFactor: twoFactor(), username: username() });
}

const ALTERATIONS = {
  'the role editor'() {
    plugins.admin = admin({ defaultRole: 'editor' });
  },
  'a flag that is set'() {
    additionalFields.hasModerator = { ...flag, defaultValue: true };
  },
  'its own hash function': () => useBcrypt(pepper),
  'a hash function that stockVerify does not explain'() {
    useBcrypt(pepper);
    ours.stockVerify = bcrypt.compare;
  },
  'a pepper option that ignores the stand-in'() {
    useBcrypt(pepper);
    ours.pepper = { length: pepper.length, hash: (password) => hashWith(password, pepper) };
  },
  'a login that wants MD5'() {
    options.emailAndPassword.password = {
      verify: async ({ password, hash }) => hash === (await md5(password)),
    };
  },
  'a site that stores MD5, though its pepper option makes bcrypt'() {
    const hash = (password) => md5(password + pepper);
    options.emailAndPassword.password = {
      hash,
      verify: async (row) => row.hash === (await hash(row.password)),
    };
    ours.pepper = { length: pepper.length, hash: hashWith };
  },
  'unlinking of the last account'() {
    options.account = { accountLinking: { allowUnlinkingAll: true } };
  },
  'usernames only'() {
    plugins.username = username();
    options.disabledPaths = ['/sign-in/email'];
    ours.user = { username: 'saltedhashed' };
    const json = { usernameField: 'username', passwordField: 'password' };
    ours.offer = { url: '/api/auth/sign-in/username', username: 'saltedhashed', json };
  },
};
if (alteration) ALTERATIONS[alteration]();
options.plugins = [saltedhashed(ours), ...Object.values(plugins)];

const { getMigrations } = await import('better-auth/db/migration').catch(() => import('better-auth/db'));
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);
const handler = toNodeHandler(auth);

/** Links a GitHub account to a user, as the callback from GitHub would. */
async function link(userId) {
  const account = { userId, providerId: 'github', issuer: 'github', accountId: userId };
  await (await auth.$context).internalAdapter.linkAccount(account);
}

createServer((request, response) => {
  const [, userId] = /^\/link\/(.+)/.exec(request.url) ?? [];
  if (!userId) return handler(request, response);
  link(userId).then(
    () => response.end('linked'),
    (error) => response.end(error.message),
  );
}).listen(port, '127.0.0.1');
