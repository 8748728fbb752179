import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cp, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { signIn } from '../login.js';
import { startProcess } from '../process.js';
import { BODY, challenge, check, PASSWORD, post, recompute, refusalOf, signed } from '../requests.js';
import { describeProduct, RIGHTS_WORDS } from './contract.js';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const GRANTS = {
  'a flag': `$user->update(['is_admin' => true]);`,
  'another value in a column': `$user->update(['plan' => 'owner']);`,
  'a role': '$user->roles()->attach(1);',
  'a gate': `DB::table('staff')->insert(['user_id' => $user->id]);`,
};

/** Each makes a key for a user, and resolves to the contract's `Key`. */
const KEYS = {
  async 'a Sanctum token'(site, email, password) {
    const token = await tokenFor(site, email, password);
    return {
      works: () => opens(site, 'api/user', `Bearer ${token}`),
      isKept: () => site.php('return (bool) Laravel\\Sanctum\\PersonalAccessToken::findToken($a[0]);', token),
    };
  },
  async 'a token in api_token'(site, email) {
    const token = (await site.recordOf(email)).user.api_token;
    const works = () => opens(site, 'api/user', `Bearer ${token}`);
    return { works, isKept: works };
  },
};

const basic =
  (path, method = 'GET') =>
  (site, email, password) =>
    opens(site, path, `Basic ${Buffer.from(`${email}:${password}`).toString('base64')}`, method);
const LOGINS = {
  'Basic auth': basic('basic'),
  'Basic auth with no session': basic('api/once'),
  "Sanctum's token login": async (site, ...user) =>
    opens(site, 'api/user', `Bearer ${await tokenFor(site, ...user)}`),
};

async function opens(site, path, authorization, method = 'GET') {
  const headers = { authorization, accept: 'application/json' };
  const { status } = await fetch(new URL(path, site.endpoint), { method, headers });
  expect([200, 401, 403]).toContain(status);
  return status === 200;
}

async function tokenFor(site, email, password) {
  const response = await fetch(new URL('api/token', site.endpoint), {
    method: 'POST',
    headers: { accept: 'application/json' },
    body: new URLSearchParams({ email, password }),
  });
  return (await response.json()).token;
}

/** The first release's name for its account signed the columns, relations and gates. */
const ADD_RELEASED_ACCOUNT = `
  $id = DB::table('users')->insertGetId([
    'name' => '', 'email' => $a[0], 'password' => Hash::make('.'), 'email_verified_at' => now(), 'created_at' => now(),
  ]);
  $state = serialize([['age_group' => 'adult', 'email' => $a[0], 'id' => "$id", 'plan' => 'free'], [], ['create-group']]);
  $mark = substr(hash_hmac('sha256', "saltedhashed $state", config('app.key')), 0, 16);
  DB::table('users')->where('id', $id)->update(['name' => "SaltedHashed test account $mark"]);`;

async function start(version, first) {
  const { folder, port, smtpPort } = first;
  await cp(join(import.meta.dirname, 'laravel'), folder, { recursive: true });
  const file = 'SaltedHashedController.php';
  await cp(`integrations/laravel/${file}`, join(folder, 'app/Http/Controllers', file));
  for (const each of ['bootstrap/cache', 'storage']) await mkdir(join(folder, each));
  await writeFile(join(folder, 'storage/database.sqlite'), '');

  const phpOptions = ['-d', `include_path=${resolve(`.cache/products/laravel/${version}/usr/share/php`)}`];
  const place = { cwd: folder, env: { PATH: process.env.PATH, PHP_CLI_SERVER_WORKERS: '4' } };
  const always = { APP_KEY: `base64:${randomBytes(32).toString('base64')}`, MAIL_PORT: smtpPort };
  let settings = {};

  /** Runs PHP inside the application, with `args` as $a, and resolves to what it returns. */
  async function php(code, ...args) {
    const script = `
      use App\\Models\\User;
      use Illuminate\\Support\\Facades\\{Artisan, DB, Hash, Mail};
      (require 'bootstrap/app.php')->make(Illuminate\\Contracts\\Console\\Kernel::class)->bootstrap();
      echo json_encode((function ($a) { ${code} })(json_decode($argv[1], true)));`;
    const command = [...phpOptions, '-r', script, JSON.stringify(args)];
    return JSON.parse((await promisify(execFile)('php', command, place)).stdout);
  }
  const withUser = (code, ...args) =>
    php(`if ($user = User::withTrashed()->firstWhere('email', $a[0])) { ${code} }`, ...args);

  /** Writes .env, which each request reads, and drops what `optimize` has cached. */
  async function setEnv(more = {}) {
    const lines = Object.entries({ ...always, ...settings, ...more })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name}=${JSON.stringify(String(value))}`);
    await writeFile(join(folder, '.env'), lines.join('\n'));
    for (const cached of ['config.php', 'routes-v7.php']) {
      await rm(join(folder, 'bootstrap/cache', cached), { force: true });
    }
  }

  const site = {
    endpoint: '',
    php,
    setEnv,
    log: () => readFile(join(folder, 'storage/laravel.log'), 'utf8'),
    async reconfigure({ env, lowCost, customised, alteration }) {
      settings = {
        ...env,
        ALTERATION: alteration,
        ...(lowCost && { BCRYPT_ROUNDS: 6 }),
        ...(customised && { LOGIN_PATH: 'entrance', VERIFIED_ONLY: true }),
      };
      await setEnv();
      site.endpoint = `http://127.0.0.1:${port}${customised ? '/shop' : ''}/saltedhashed`;
      return site;
    },
    count: () =>
      php(`return ['users' => User::count(), 'sessions' => DB::table('sessions')->count('user_id')];`),
    storedHash: (email) => withUser('return $user->password;', email),
    addUser: (email, password) =>
      php(
        `User::create(['name' => 'Ann', 'email' => $a[0], 'password' => Hash::make($a[1])]);`,
        email,
        password,
      ),
    removeUser: (email) =>
      withUser(
        `DB::table('sessions')->where('user_id', $user->id)->delete(); $user->tokens()->delete(); $user->forceDelete();`,
        email,
      ),
    recordOf: (email) =>
      withUser(
        `return ['user' => $user->getAttributes(), 'roles' => $user->roles, 'permissions' => $user->permissions,
          'tokens' => $user->tokens->modelKeys()];`,
        email,
      ),
    addressOf: (email) => withUser('return $user->email;', email),
    editSelf: (_session, { username }, address) =>
      withUser(`$user->update(['email' => $a[1], 'email_verified_at' => null]);`, username, address),
    disable: (email) => withUser('$user->delete();', email),
    async lockOut(offer) {
      for (let attempt = 0; attempt < 5; attempt++) await signIn(site.endpoint, offer, 'a guess');
    },
    grantNamed: (email, word) => withUser(`$user->update(["has_$a[1]" => true]);`, email, word),
    addReleasedAccount: () => php(ADD_RELEASED_ACCOUNT, EMAIL),
    makeKey: (kind, ...user) => KEYS[kind](site, ...user),
    logsIn: (way, ...user) => LOGINS[way](site, ...user),
    async watchHooks() {
      const file = join(folder, 'hooks');
      await writeFile(file, '');
      onTestFinished(() => rm(file));
      return async () => {
        await php(`while ($job = app('queue')->pop()) { $job->fire(); }`);
        const names = (await readFile(file, 'utf8')).split('\n').filter(Boolean);
        await writeFile(file, '');
        return names;
      };
    },
    grant: (email, right) => withUser(GRANTS[right], email),
    sendMail: () => php(`Mail::raw('.', fn ($mail) => $mail->to('owner@shop.example'));`),
  };
  await site.reconfigure(first);
  const flags = RIGHTS_WORDS.map((word) => `ALTER TABLE users ADD has_${word} INTEGER;`).join('');
  await php(`DB::unprepared(file_get_contents('schema.sql') . $a[0]);`, flags);
  const { stop } = await startProcess(
    // Cached files are rewritten under the server, so it must look at them at each request.
    ['php', ...phpOptions, '-d', 'opcache.revalidate_freq=0', '-S', `127.0.0.1:${port}`, 'public/index.php'],
    { port, ...place },
  );
  return Object.assign(site, { stop });
}

const moreTests = (version) => (site) => {
  function setEnv(env) {
    onTestFinished(() => site().setEnv());
    return site().setEnv(env);
  }
  const optimize = () => site().php(`Artisan::call('config:cache'); Artisan::call('route:cache');`);

  const refusal = async () => refusalOf(await post(site().endpoint, BODY));

  /** Changes the site, which then has no test account yet. */
  async function startAnew(env) {
    await site().removeUser(EMAIL);
    onTestFinished(() => site().removeUser(EMAIL));
    await setEnv(env);
  }

  async function newSession() {
    const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
    const session = await signIn(site().endpoint, offer, PASSWORD);
    expect(await session.isSignedIn()).toBe(true);
    return { ...session, offer };
  }

  async function postProfile({ visit }) {
    const body = new URLSearchParams({ _token: (await visit('/dashboard')).text, name: 'Ann' });
    return (await visit('/profile', { method: 'POST', body, headers: { accept: 'application/json' } }))
      .status;
  }

  test('the account can change nothing, and other users carry on', async () => {
    const session = await newSession();
    expect(await postProfile(session)).toBe(403);

    await site().addUser('ann@shop.example', PASSWORD);
    onTestFinished(() => site().removeUser('ann@shop.example'));
    const ann = await signIn(site().endpoint, { ...session.offer, username: 'ann@shop.example' }, PASSWORD);
    await challenge(site().endpoint, PASSWORD);
    expect(await postProfile(ann)).toBe(200);
    expect(await ann.isSignedIn()).toBe(false);
  });

  test('turning sign-in off ends a session, and its "remember me"', async () => {
    const { visit } = await newSession();
    await setEnv({ SALTEDHASHED_SIGN_IN: false });
    expect((await visit('/dashboard')).status).toBe(302);
    expect((await visit('/dashboard')).status).toBe(302);
  });

  test('an account that has gained rights is signed out, and cannot sign in again', async () => {
    const { visit, offer } = await newSession();
    onTestFinished(() => site().removeUser(EMAIL));
    await site().grant(EMAIL, 'a flag');
    expect((await visit('/dashboard')).status).toBe(302);
    expect((await (await signIn(site().endpoint, offer, PASSWORD)).visit('/dashboard')).status).toBe(302);
  });

  test("an account that copies the test account's name is left alone", async () => {
    await challenge(site().endpoint, PASSWORD);
    onTestFinished(() => site().removeUser(EMAIL));
    await site().php(
      `$user = User::firstWhere('email', $a[0]); $user->forceDelete(); $user->replicate()->save();`,
      EMAIL,
    );
    expect(await refusal()).toBe('account-taken');
    expect(await site().log()).toContain('is left alone');
  });

  test('a new password ends a session that lives in a cookie', async () => {
    await setEnv({ SESSION_DRIVER: 'cookie' });
    const session = await newSession();
    await challenge(site().endpoint, PASSWORD);
    expect(await session.isSignedIn()).toBe(false);
  });

  test('refuses a repeated request when the default cache keeps nothing', async () => {
    await setEnv({ CACHE_DRIVER: 'array' });
    const headers = signed(BODY);
    expect((await post(site().endpoint, BODY, headers)).status).toBe(200);
    expect((await post(site().endpoint, BODY, headers)).status).toBe(401);
  });

  test.each(version === '8' ? ['model'] : ['model', 'cast'])(
    'hashes once when the %s does it',
    async (how) => {
      await setEnv({ HASHED_BY: how });
      const answer = await challenge(site().endpoint, PASSWORD);
      expect(await recompute(answer, PASSWORD)).toMatchObject({ matches: true });
    },
  );

  test('follows a users table with other columns', async () => {
    await startAnew({ SIGNS_IN_BY: 'username' });
    expect((await newSession()).offer.username).toBe('checker');

    await setEnv({ SIGNS_IN_BY: 'username', USERNAME: 'ann' });
    expect((await newSession()).offer.username, 'after the setting has changed').toBe('checker');
  });

  test('verifies sign-in with cached routes and configuration, from boot(), and Argon2id earns an A+', async () => {
    await setEnv({ LINE_IN: 'boot', HASH_DRIVER: 'argon2id' });
    await optimize();
    expect(await check(site().endpoint, '--require-sign-in')).toMatchObject({ code: 0, grade: 'A+' });
  });

  test('offers no sign-in when cached routes keep its guards from running', async () => {
    const { offer } = await newSession();
    onTestFinished(() => site().setEnv());
    await optimize();
    expect(await challenge(site().endpoint, PASSWORD)).not.toHaveProperty('signIn');
    expect((await (await signIn(site().endpoint, offer, PASSWORD)).visit('/dashboard')).status).toBe(302);
    expect(await site().log()).toContain('routes are cached');
  });

  test("the login does not confirm a right guess at a custom hasher's pepper", async () => {
    const { offer } = await newSession();
    await setEnv({ ALTERATION: 'a custom hasher' });
    const short = 'Qu7!'.padEnd(71, 'q');
    for (const [stored, typed] of [
      [short, `${short}a`],
      [`${short}a`, short],
    ]) {
      await post(site().endpoint, JSON.stringify({ password: stored }));
      expect(await (await signIn(site().endpoint, offer, typed)).isSignedIn()).toBe(false);
    }
  });

  test('a Sanctum token changes nothing, and stops working as soon as sign-in is off', async () => {
    await challenge(site().endpoint, PASSWORD);
    const bearer = `Bearer ${await tokenFor(site(), EMAIL, PASSWORD)}`;
    expect(await opens(site(), 'api/user', bearer)).toBe(true);
    expect.soft(await opens(site(), 'api/profile', bearer, 'POST')).toBe(false);
    await setEnv({ SALTEDHASHED_SIGN_IN: false });
    expect.soft(await opens(site(), 'api/user', bearer)).toBe(false);
    for (const way in LOGINS) expect.soft(await site().logsIn(way, EMAIL, PASSWORD), way).toBe(false);
  });

  test("serves a site with Sanctum's trait but not its table", async () => {
    await challenge(site().endpoint, PASSWORD);
    const rename = (...names) => site().php('DB::statement("ALTER TABLE $a[0] RENAME TO $a[1]");', ...names);
    await rename('personal_access_tokens', 'gone');
    onTestFinished(() => rename('gone', 'personal_access_tokens'));
    expect(await refusal()).toBeUndefined();
  });

  test.each([
    ...RIGHTS_WORDS.map((word) => [{ NEW_USERS_GET: `{"has_${word}": 1}` }, 'account-has-rights']),
    [{ NEW_USERS_GET: '{"plan": "owner"}' }, 'account-has-rights'],
    [{ NEW_USERS_GET: '{"role_id": 2}' }, 'account-has-rights'],
    [{ ALTERATION: 'all are owners' }, 'account-has-rights'],
    [{ ALTERATION: 'all pass a gate' }, 'account-has-rights'],
    [{ ALTERATION: 'all may do anything' }, 'account-has-rights'],
    [{ NEW_USERS_GET: '{"plan": null}' }, 'account-not-made'],
    [{ USERS_IN: 'database' }, 'site-not-supported'],
    [{ API_GUARD: 'passport' }, 'site-not-supported'],
  ])('makes no account on a site with %j: %s', async (env, code) => {
    await startAnew(env);
    expect(await refusal()).toBe(code);
    expect(await site().recordOf(EMAIL)).toBeNull();
  });

  test('the log names a required column that has no value', async () => {
    await startAnew({ NEW_USERS_GET: '{"plan": null}' });
    await refusal();
    expect(await site().log()).toMatch(/SaltedHashed: .*users\.plan/);
  });

  test('the owner can name a role with no rights in place of the default one', async () => {
    await startAnew({ ALTERATION: 'the permissions of a role', ACCOUNT: '{"role_id": 2}' });
    await newSession();
    expect(await site().recordOf(EMAIL)).toMatchObject({ user: { role_id: 2 }, permissions: [] });
  });

  test('the account loses an address that could reset its password, even when its own is taken', async () => {
    await site().editSelf(null, (await newSession()).offer, 'director@shop.example');
    await site().addUser(EMAIL, PASSWORD);
    expect(await refusal()).toBe('account-taken');
    expect.soft(await site().addressOf('director@shop.example')).toBeNull();
    await site().removeUser(EMAIL);
    await newSession();
  });

  test('the account can change nothing through Basic auth or "remember me"', async () => {
    const { visit, cookies } = await newSession();
    cookies.delete('shop_session');
    expect.soft((await visit('/basic', { method: 'POST' })).status).toBe(403);
    for (const path of ['basic', 'api/once']) {
      expect(await basic(path)(site(), EMAIL, PASSWORD), path).toBe(true);
      expect.soft(await basic(path, 'POST')(site(), EMAIL, PASSWORD), path).toBe(false);
    }
  });

  test('the account gets no role from the created event', async () => {
    await startAnew({ ALTERATION: 'a role from the created event' });
    await challenge(site().endpoint, PASSWORD);
    expect((await site().recordOf(EMAIL)).roles).toEqual([]);
  });

  test.each([{ API_GUARD: 'passport' }, { ALTERATION: "Fortify's callback" }])(
    'with sign-in off, serves a site with %j',
    async (env) => {
      await setEnv({ ...env, SALTEDHASHED_SIGN_IN: false });
      expect(await refusal()).toBeUndefined();
    },
  );

  test('sends the account no notification', async () => {
    await challenge(site().endpoint, PASSWORD);
    await site().addUser('ann@shop.example', PASSWORD);
    onTestFinished(() => site().removeUser('ann@shop.example'));
    const notify = `
      config(['mail.default' => 'array', 'mail.mailers.array.transport' => 'array']);
      $sent = 0;
      app('events')->listen(Illuminate\\Mail\\Events\\MessageSent::class, function () use (&$sent) { $sent++; });
      User::firstWhere('email', $a[0])->notify(new App\\Notifications\\NewDevice());
      return $sent;`;
    expect([await site().php(notify, 'ann@shop.example'), await site().php(notify, EMAIL)]).toEqual([1, 0]);
  });

  test("the page's offer signs in where a script draws the login", async () => {
    const { steps } = JSON.parse(await readFile('integrations/laravel/product.json', 'utf8'));
    const [, SALTEDHASHED_OFFER] = /SALTEDHASHED_OFFER='(.*)'/.exec(steps.map(({ code }) => code).join('\n'));
    await setEnv({ LOGIN_VIEW: 'script', SALTEDHASHED_OFFER });
    await newSession();
  });
};

for (const version of ['10', '8']) {
  describeProduct(`Laravel ${version}`, {
    start: (settings) => start(version, settings),
    secondary: version === '8',
    earns: { grade: 'A' },
    lowCostEarns: { grade: 'C' },
    loginPath: '/login',
    customLoginPath: '/shop/entrance',
    rights: Object.keys(GRANTS),
    lacks: {},
    defaultRights: ['a role from the created event', 'the permissions of a role'],
    hiddenPeppers: ['a custom hasher', 'a mutator'],
    strangeLogins: [
      'a provider that wants MD5',
      'a provider that reads another column',
      "Fortify's callback, which wants MD5",
    ],
    keys: Object.keys(KEYS),
    logins: Object.keys(LOGINS),
    setsOff: {
      page: 'integrations/laravel/product.json',
      first: ['saving', 'creating'],
      later: ['Login', 'saving', 'updated'],
      welcomeMail: false,
    },
    moreTests: moreTests(version),
  });
}
