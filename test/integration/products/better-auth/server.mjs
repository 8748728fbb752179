// A Better Auth application on SQLite. The test copies it beside the integration and a node_modules.
import { createServer } from 'node:http';
import bcrypt from 'bcryptjs';
import { betterAuth } from 'better-auth';
import { toNodeHandler } from 'better-auth/node';
import { admin, organization, twoFactor, username } from 'better-auth/plugins';
import { SqliteDialect } from 'kysely';
import Database from 'libsql';
import { createTransport } from 'nodemailer';
import { saltedhashed } from './saltedhashed.mjs';

const { port, smtpPort, customised, lowCost, pepper, elaborate } = JSON.parse(process.argv[2]);
const database = new Database('shop.db');
database.exec('pragma journal_mode = wal; pragma busy_timeout = 10000');
database.exec('create table if not exists cache (key text primary key, value text)');
const mailer = createTransport({ host: '127.0.0.1', port: smtpPort });
const mail = async ({ user }) => void (await mailer.sendMail({ from: 'shop@shop.example', to: user.email }));

const options = {
  baseURL: `http://127.0.0.1:${port}`,
  basePath: customised ? '/shop/members' : undefined,
  secret: 'not a secret, since it is only for these tests',
  database: { type: 'sqlite', dialect: new SqliteDialect({ database }) },
  telemetry: { enabled: false },
  rateLimit: { storage: 'database' },
  emailAndPassword: { enabled: true, requireEmailVerification: customised, sendResetPassword: mail },
  emailVerification: { sendVerificationEmail: mail, sendOnSignIn: true },
  databaseHooks: { user: { create: { after: (user) => mail({ user }) } } },
  plugins: [admin(), organization(), saltedhashed()],
};

// Better Auth's scrypt has no setting, so a site that wants another cost brings its own functions.
const hashWith = (password, ending) => bcrypt.hash(password + ending, lowCost ? 6 : 10);
if (lowCost || elaborate) {
  const ending = elaborate ? pepper : '';
  options.emailAndPassword.password = {
    hash: (password) => hashWith(password, ending),
    verify: ({ password, hash }) => bcrypt.compare(password + ending, hash),
  };
}

if (elaborate) {
  const one = (sql, ...values) => database.prepare(sql).all(values)[0]?.value ?? null;
  options.secondaryStorage = {
    get: (key) => one('select value from cache where key = ?', key),
    set: (key, value) => one('replace into cache values (?, ?) returning value', key, value),
    delete: (key) => one('delete from cache where key = ? returning value', key),
    getAndDelete: (key) => one('delete from cache where key = ? returning value', key),
  };
  options.session = { cookieCache: { enabled: true } };
  options.advanced = { database: { generateId: 'serial' } };
  options.user = {
    additionalFields: {
      surname: { type: 'string', required: true },
      country: { type: ['NZ', 'PT'], required: true },
      isStaff: { type: 'boolean', defaultValue: false, input: false },
    },
  };
  const plugin = saltedhashed({ user: { country: 'NZ' }, pepper: { length: pepper.length, hash: hashWith } });
  options.plugins = [plugin, admin(), organization(), twoFactor(), username()];
}

const { getMigrations } = await import('better-auth/db/migration').catch(() => import('better-auth/db'));
await (await getMigrations(options)).runMigrations();
createServer(toNodeHandler(betterAuth(options))).listen(port, '127.0.0.1');
