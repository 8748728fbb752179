import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { signIn, TurnedAway } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, refusalOf } from '../requests.js';
import { gunicorn, type OfficeSite, startOnce, startWithBackOffice, testWorkers } from './back-office.js';
import { describeProduct, RIGHTS_WORDS } from './contract.js';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const VISITOR = 'visitor@shop.example';
const NAMES = ['saltedhashed', EMAIL];

function hasherFor({ alteration, lowCost }) {
  if (alteration === 'its own hasher') return 'Peppered';
  return lowCost ? 'Cheap' : 'Quick';
}

const django = (version, env) => async (settings) => {
  const site = await startWithBackOffice(
    {
      product: 'django',
      file: 'saltedhashed.py',
      command: gunicorn(resolve('.cache/products/django', version), 'shop.wsgi', settings.port),
      env: {
        HASHER: hasherFor(settings),
        PEPPER: settings.pepper,
        RIGHTS_WORDS: RIGHTS_WORDS.join(' '),
        ...env,
      },
    },
    settings,
  );
  const at = (path) => new URL(path, site.endpoint);
  const opensApi = async (authorization) =>
    (await fetch(at('api/orders'), { headers: { authorization } })).ok;
  async function tokenFor(username, password) {
    const body = new URLSearchParams({ username, password });
    return (await (await fetch(at('api/token'), { method: 'POST', body })).json()).token;
  }

  // Failures are forgotten between tries, so that no case passes only because the account is locked.
  let isLimited = false;
  const forgetAttempts = () => site.ask('forget_failures', isLimited ? NAMES : []);

  return {
    ...site,
    forgetAttempts,
    async lockOut(offer) {
      await forgetAttempts();
      isLimited = true;
      onTestFinished(() => {
        isLimited = false;
      });
      const guesses = env.KIND === 'allauth' ? 5 : 3;
      for (let guess = 0; guess < guesses; guess++)
        await signIn(site.endpoint, offer, 'a guess').catch(turnedAway);
    },
    async editSelf(session, _account, address) {
      await session.visit('profile', { method: 'POST', body: new URLSearchParams({ address }) });
    },
    async makeKey(_kind, username, password) {
      await forgetAttempts();
      const token = await tokenFor(username, password);
      return { works: () => opensApi(`Token ${token}`), isKept: () => site.ask('has_token', token) };
    },
    async logsIn(way, username, password) {
      await forgetAttempts();
      if (way === 'Basic auth') return opensApi(`Basic ${btoa(`${username}:${password}`)}`);
      return (await tokenFor(username, password)) !== undefined;
    },
    async watchHooks() {
      await site.ask('hooks_run');
      onTestFinished(() => site.ask('stop_watching'));
      return () => site.ask('hooks_run');
    },
  };
};

function turnedAway(error) {
  if (!(error instanceof TurnedAway)) throw error;
}

const common = {
  earns: { grade: 'A+' },
  lowCostEarns: { grade: 'C' },
  loginPath: '/accounts/login/',
  customLoginPath: '/shop/door/login/',
  rights: ['is_staff', 'is_superuser', 'group', 'permission'],
  setsOff: {
    page: 'integrations/django/product.json',
    first: ['pre_save', 'post_save'],
    later: ['pre_save', 'post_save', 'user_logged_in'],
    welcomeMail: true,
  },
};

describeProduct('Django 6.1 with profiles, django-axes and Django REST framework', {
  ...common,
  start: django('6.1', { KIND: 'company' }),
  defaultRights: ['a group at every save'],
  hiddenPeppers: ['its own hasher', 'a hook that runs after saving'],
  strangeLogins: [
    'a backend that wants MD5',
    'a first backend that denies all but MD5',
    'a last backend that reads a copy in MD5',
  ],
  keys: ['a token'],
  logins: ['the token login', 'Basic auth'],

  moreTests(site: () => OfficeSite) {
    testWorkers(site);

    test("keeps other users' sessions", async () => {
      await challenge(site().endpoint, PASSWORD);
      await site().ask('with_visitor', 'open');
      await challenge(site().endpoint, PASSWORD);
      expect(await site().ask('with_visitor', 'close')).toBe(1);
    });

    test("leaves alone a user who is given the deleted account's id", async () => {
      await challenge(site().endpoint, PASSWORD);
      await site().ask('give_id_away', 'saltedhashed', 'newcomer');
      onTestFinished(() => site().removeUser('newcomer'));
      const before = await site().recordOf('newcomer');
      await challenge(site().endpoint, PASSWORD);
      expect(await site().recordOf('newcomer')).toBe(before);
    });

    test('makes no account whose name differs only in case from one that exists', async () => {
      await site().removeUser('saltedhashed');
      await site().addUser('SaltedHashed', PASSWORD);
      onTestFinished(() => site().removeUser('SaltedHashed'));
      const { users } = await site().count();
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-taken');
      expect(await site().count()).toMatchObject({ users });
    });
  },
});

describeProduct('Django 5.2 with django-allauth', {
  ...common,
  start: django('5.2', { KIND: 'allauth' }),
  secondary: true,
  lacks: { grantNamed: 'This site has no profiles.' },
  hiddenPeppers: ["allauth's adapter"],
});

describeProduct('Django 5.2 with a custom user model and atomic requests', {
  ...common,
  start: django('5.2', { KIND: 'members' }),
  secondary: true,
  lacks: { grantNamed: 'This site has no profiles.', lockOut: 'This site has no limiter.' },
  rights: ['is_admin', 'is_editor', 'role'],
  moreTests: testWorkers,
});

const startWith = (env) => startOnce(django('6.1', { KIND: 'stock', ...env }));
const withSettings = (settings, env) => startWith({ MORE_SETTINGS: JSON.stringify(settings), ...env });
const refusalFrom = async (site, body = BODY) => refusalOf(await post(site.endpoint, body));

async function visitorGetsIn(site, offer, password = PASSWORD) {
  const session = await signIn(site.endpoint, { ...offer, username: VISITOR }, password).catch(turnedAway);
  return (await session?.visit('/orders'))?.status === 200;
}

async function expectVerified(site, path) {
  const report = await check(site.endpoint, '--require-sign-in');
  expect(report, JSON.stringify(report.findings)).toMatchObject({
    code: 0,
    signIn: { verified: true, path },
  });
  return report;
}

test('with django-axes as it comes, six checks in a row verify sign-in and lock nobody out', async () => {
  const site = await startWith({ AXES: '1' });
  await site.addUser(VISITOR, PASSWORD);
  const { signIn: offer } = await challenge(site.endpoint, PASSWORD);
  for (let round = 0; round < 6; round++) {
    await expectVerified(site, '/accounts/login/');
    expect(await visitorGetsIn(site, offer), `after check ${round + 1}`).toBe(true);
  }
}, 400_000);

test.each([
  ['in a cache', { MORE_SETTINGS: '{"AXES_HANDLER": "axes.handlers.cache.AxesCacheHandler"}' }],
  ['under no name', { KIND: 'members' }],
])(
  'where django-axes counts failures %s, checks send no wrong password',
  async (_where, env) => {
    const site = await startWith({ AXES: '1', ...env });
    await site.addUser(VISITOR, PASSWORD);
    for (let round = 0; round < 3; round++) await check(site.endpoint);
    const { signIn: offer } = await challenge(site.endpoint, PASSWORD);
    expect(await visitorGetsIn(site, offer)).toBe(true);
    expect(offer.wrongPasswords).toBe('none');
  },
  400_000,
);

test.each([
  ['django-axes', { AXES: '1' }],
  [
    'django-allauth',
    { KIND: 'allauth', MORE_SETTINGS: '{"ACCOUNT_RATE_LIMITS": {"login_failed": "3/h/ip"}}' },
  ],
])("a request does not lift a ban that %s has put on a guesser's IP address", async (_limiter, env) => {
  const site = await startWith(env);
  await site.addUser(VISITOR, PASSWORD);
  const { signIn: offer } = await challenge(site.endpoint, PASSWORD);
  expect(await visitorGetsIn(site, offer)).toBe(true);
  for (const guess of ['one', 'two', 'three']) await visitorGetsIn(site, offer, guess);
  await challenge(site.endpoint, PASSWORD);
  expect(await visitorGetsIn(site, offer)).toBe(false);
});

test('a misspelt key in the offer is refused', async () => {
  expect(await refusalFrom(await withSettings({ SALTEDHASHED_OFFER: { user: EMAIL } }))).toBe('bad-setting');
});

test("Django's own hasher earns an A", async () => {
  expect(await expectVerified(await startWith({ HASHER: '' }), '/accounts/login/')).toMatchObject({
    grade: 'A',
  });
}, 400_000);

test('a hasher that loses part of the password cannot be told from one with a pepper', async () => {
  expect(await refusalFrom(await startWith({ HASHER: 'Lowering' }))).toBe('may-hold-pepper');
});

test('a password that is too long for bcrypt is refused, and is no error', async () => {
  const body = JSON.stringify({ password: PASSWORD.repeat(5) });
  expect(await refusalFrom(await startWith({ HASHER: 'Bcrypt' }), body)).toBe('password-refused');
});

test.each([
  [{}, 'account-has-rights'],
  [{ role: 'member' }, undefined],
  [{ role: null }, 'account-not-made'],
  [{ rank: 'member' }, 'bad-setting'],
])(
  'where every new user is an owner, SALTEDHASHED_ACCOUNT = %j leads to the refusal %s',
  async (fields, code) => {
    const site = await withSettings({ SALTEDHASHED_ACCOUNT: fields }, { KIND: 'members', ROLE: 'owner' });
    expect(await refusalFrom(site)).toBe(code);
  },
);

test('the owner can offer the address to an email backend', async () => {
  const site = await withSettings(
    { SALTEDHASHED_OFFER: { username: EMAIL } },
    { ALTERATION: 'an email backend' },
  );
  await expectVerified(site, '/accounts/login/');
});

test("the owner can offer the JSON login of allauth's headless mode", async () => {
  const url = '/_allauth/browser/v1/auth/login';
  const json = {
    usernameField: 'username',
    passwordField: 'password',
    pageUrl: '/_allauth/browser/v1/config',
  };
  const env = { KIND: 'allauth', ALTERATION: 'headless', SALTEDHASHED_OFFER: JSON.stringify({ url, json }) };
  await expectVerified(await startWith(env), url);
});

test('the account page works without the authentication middleware', async () => {
  const site = await startWith({ ALTERATION: 'no authentication middleware' });
  const { signIn: offer } = await challenge(site.endpoint, PASSWORD);
  expect((await fetch(new URL(offer.accountUrl, site.endpoint))).status).toBe(403);
  expect(await (await signIn(site.endpoint, offer, PASSWORD)).isSignedIn()).toBe(true);
});
