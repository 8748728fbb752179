import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { BODY, challenge, check, PASSWORD, post } from '../requests.js';
import { gunicorn, type OfficeSite, startOnce, startWithBackOffice, testWorkers } from './back-office.js';
import { describeProduct } from './contract.js';

const django = (version, env) => (settings) =>
  startWithBackOffice(
    {
      product: 'django',
      file: 'saltedhashed.py',
      command: gunicorn(resolve('.cache/products/django', version), 'shop.wsgi', settings.port),
      env,
    },
    settings,
  );

const common = {
  earns: { grade: 'A' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/accounts/login/',
  customLoginPath: '/shop/door/login/',
  rights: ['is_staff', 'is_superuser', 'group', 'permission'],
};

describeProduct('Django 5.2', {
  ...common,
  start: django('5.2', { KIND: 'stock' }),
  moreTests(site: () => OfficeSite) {
    testWorkers(site);

    test("keeps other users' sessions", async () => {
      await challenge(site().endpoint, PASSWORD);
      await site().ask('with_visitor', 'open');
      await challenge(site().endpoint, PASSWORD);
      expect(await site().ask('with_visitor', 'close')).toBe(1);
    });
  },
});

describeProduct('Django 5.2 with django-allauth', { ...common, start: django('5.2', { KIND: 'allauth' }) });

describeProduct('Django 4.2 with a custom user model, Argon2 and atomic requests', {
  ...common,
  start: django('4.2', { KIND: 'members' }),
  earns: { grade: 'A+' },
  rights: ['is_admin', 'role'],
  moreTests: testWorkers,
});

const withHasher = (HASHER) => startOnce(django('5.2', { KIND: 'allauth', HASHER }));

test('a hasher with a pepper gives no hash away, and no account is made', async () => {
  const site = await withHasher('Peppered');
  const response = await post(site.endpoint, BODY);
  expect([response.status, await response.json()]).toEqual([
    501,
    { error: expect.stringContaining('pepper') },
  ]);
  expect(await site.count()).toMatchObject({ users: 0 });
});

test('a hasher that loses part of the password is graded, not refused', async () => {
  const { codes } = await check((await withHasher('Lowering')).endpoint);
  expect(codes).toContain('case-folded');
});

test('a password that is too long for bcrypt is refused, and is no error', async () => {
  const site = await withHasher('Bcrypt');
  expect((await post(site.endpoint, JSON.stringify({ password: PASSWORD.repeat(5) }))).status).toBe(422);
});

test('makes no account whose name differs only in case from one that exists', async () => {
  const site = await withHasher('Cheap');
  await site.addUser('SaltedHashed', PASSWORD);
  expect((await post(site.endpoint, BODY)).status).toBe(409);
  expect(await site.count()).toMatchObject({ users: 1 });
});
