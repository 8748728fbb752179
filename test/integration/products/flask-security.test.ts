import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { check } from '../requests.js';
import { gunicorn, startOnce, startWithBackOffice, testStandIn, testWorkers } from './back-office.js';
import { describeProduct } from './contract.js';

const flask =
  (version, env = {}) =>
  (settings) =>
    startWithBackOffice(
      {
        product: 'flask-security',
        file: 'saltedhashed.py',
        command: gunicorn(resolve('.cache/products/flask-security', version), 'app:app', settings.port),
        env: { PEPPER: settings.pepper, ...env },
      },
      settings,
    );

describeProduct('Flask-Security 5.9', {
  start: flask('5.9'),
  earns: { grade: 'A+' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/login',
  customLoginPath: '/shop/door/enter',
  rights: ['role', 'is_admin'],
  peppered: true,
  moreTests(site) {
    testWorkers(site);
    testStandIn(site);
  },
});

test.each([
  ['5.4', 'its default, bcrypt', {}, true],
  ['5.9', 'bcrypt', { FLASK_SECURITY_PASSWORD_HASH: 'bcrypt' }, true],
  ['5.9', 'no HMAC', { FLASK_SECURITY_PASSWORD_SINGLE_HASH: 'true' }, false],
])('Flask-Security %s passes with %s', async (version, _, env, peppered) => {
  const report = await check((await startOnce(flask(version, env))).endpoint, '--require-sign-in');
  expect(report, JSON.stringify(report.findings)).toMatchObject({ code: 0, signIn: { verified: true } });
  expect(report.codes.includes('peppered')).toBe(peppered);
});
