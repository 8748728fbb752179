import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/config.ts';
import { risksIn } from '../../src/config/risks.ts';
import { scratchFolder } from '../support/scratch.ts';

it('needs nothing, and is safe by default', () => {
  expect(readConfig({ PORT: '', MONGODB_URL: ' ' })).toMatchObject({
    host: '127.0.0.1',
    port: 3000,
    baseUrl: 'http://127.0.0.1:3000',
    mongodbUrl: undefined,
    checkIntervalMs: 86_400_000,
    retentionMs: 400 * 86_400_000,
    allowPrivateTargets: false,
    trustProxy: false,
    maxSitesPerAccount: 100,
    rateLimit: 60,
  });
});

it.each([
  [{ CHECK_INTERVAL: '5s' }, { checkIntervalMs: 5000 }],
  [{ CHECK_INTERVAL: '1.5H' }, { checkIntervalMs: 5_400_000 }],
  [{ BASE_URL: 'https://Example.com/passwords/' }, { baseUrl: 'https://example.com/passwords' }],
  [{ HOST: '::1', PORT: '8080' }, { baseUrl: 'http://[::1]:8080' }],
  [{ HOST: '0.0.0.0' }, { baseUrl: 'http://localhost:3000' }],
  [{ TRUST_PROXY: '1' }, { trustProxy: 1 }],
  [{ TRUST_PROXY: 'loopback, 10.0.0.0/8' }, { trustProxy: ['loopback', '10.0.0.0/8'] }],
  [{ SIGN_UP: 'Example.com, ops@example.org' }, { signUp: ['@example.com', 'ops@example.org'] }],
  [{ TRUST_PROXY: '10.0.0.1:8080 [::1]:80 ::1' }, { trustProxy: ['10.0.0.1', '::1', '::1'] }],
  [{ SIGN_UP: 'closed' }, { signUp: [] }],
])('reads %o', (environment, expected) => {
  expect(readConfig(environment)).toMatchObject(expected);
});

it.each([
  ['PORT', 'eighty'],
  ['PORT', '65536'],
  ['HOST', 'localhost:3000'],
  ['BASE_URL', 'example.net'],
  ['BASE_URL', 'https://user:hunter2@example.com'],
  ['CHECK_INTERVAL', '24'],
  ['CHECK_INTERVAL', '0s'],
  ['ALLOW_PRIVATE_TARGETS', 'maybe'],
  ['MONGODB_URL', 'postgres://user:hunter2@db'],
  ['SECRET_KEY', 'hunter2'],
  ['SMTP_URL', 'mail.example.net'],
  ['MAIL_FROM', 'a@example.com\r\nBcc: b@example.com'],
  ['RATE_LIMIT', '-1'],
  ['TRUST_PROXY', 'nginx'],
  ['TRUST_PROXY', '0.0.0.0/0'],
  ['OIDC_TRUSTED_DOMAINS', '*'],
  ['SIGN_UP', 'clsoed'],
  ['OIDC_ISSUER', 'http://id.example.com'],
])('refuses %s=%j by name, without repeating the value', (name, value) => {
  expect(() => readConfig({ [name]: value })).toThrow(new RegExp(`^${name} takes (?!.*hunter2)`));
});

it('takes ~ for the home folder, unless a folder of that name holds the data', () => {
  const before = process.cwd();
  process.chdir(scratchFolder());
  onTestFinished(() => process.chdir(before));
  const folder = () => readConfig({ DATA_DIR: '~/store' }).dataDir;
  expect(folder()).toBe(join(homedir(), 'store'));
  mkdirSync('~/store', { recursive: true });
  writeFileSync('~/store/saltedhashed.db', '');
  expect(folder()).toBe(join(process.cwd(), '~/store'));
});

it.each([
  [{ SMTP_URL: 'smtp://us:secret@mail.example' }, [expect.stringContaining('requireTLS')]],
  [{ SMTP_URL: 'smtp://us:secret@mail.example?requireTLS=false' }, [expect.stringContaining('in clear')]],
  [{ SMTP_URL: 'smtp://us:secret@mail.example?requireTLS=true' }, []],
  [{ SMTP_URL: 'smtps://us:secret@mail.example' }, []],
  [{ SMTP_URL: 'smtp://mail.example' }, []],
  [{ ALLOW_PRIVATE_TARGETS: 'true' }, [expect.stringContaining('sign-up is open')]],
  [{ ALLOW_PRIVATE_TARGETS: 'true', SIGN_UP: 'example.com' }, []],
])('warns as it should of %o', (environment, risks) => {
  expect(risksIn(readConfig(environment), { servesPages: true })).toEqual(risks);
});

it('names every wrong setting at once', () => {
  expect(() => readConfig({ PORT: 'x', OIDC_CLIENT_ID: 'id' })).toThrow(/PORT takes.*\nOIDC_ISSUER takes/);
});

it('reads no setting that the manual leaves out', () => {
  const read = new Set();
  readConfig(new Proxy({}, { get: (_target, name) => void read.add(name) }));
  const manual = readFileSync(new URL('../../docs/operations.md', import.meta.url), 'utf8');
  expect(read).toContain('PORT');
  expect([...read].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
