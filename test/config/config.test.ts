import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readConfig } from '../../src/config/config.ts';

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
  ['SIGN_UP', 'clsoed'],
  ['OIDC_ISSUER', 'http://id.example.com'],
])('refuses %s=%j by name, without repeating the value', (name, value) => {
  expect(() => readConfig({ [name]: value })).toThrow(new RegExp(`^${name} takes (?!.*hunter2)`));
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
