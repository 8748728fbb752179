import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cp, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { signIn } from '../login.js';
import { startProcess } from '../process.js';
import { BODY, challenge, check, PASSWORD, post, recompute, signed } from '../requests.js';
import { describeProduct } from './contract.js';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const GRANTS = {
  'a flag': `$user->update(['is_admin' => true]);`,
  'another value in a column': `$user->update(['plan' => 'owner']);`,
  'a role': '$user->roles()->attach(1);',
  'a gate': `DB::table('staff')->insert(['user_id' => $user->id]);`,
};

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
  const withUser = (code, email) => php(`$user = User::firstWhere('email', $a[0]); ${code}`, email);

  /** Writes .env, which each request reads, and drops what `optimize` has cached. */
  async function setEnv(more = {}) {
    const lines = Object.entries({ ...always, ...settings, ...more }).map(
      ([name, value]) => `${name}=${value ?? ''}`,
    );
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
    async reconfigure({ env, lowCost, customised }) {
      settings = {
        ...env,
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
      withUser(`DB::table('sessions')->where('user_id', $user->id)->delete(); $user->delete();`, email),
    grant: (email, right) => withUser(GRANTS[right], email),
    sendMail: () => php(`Mail::raw('.', fn ($mail) => $mail->to('owner@shop.example'));`),
  };
  await site.reconfigure(first);
  await php(`DB::unprepared(file_get_contents('schema.sql'));`);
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
      `$user = User::firstWhere('email', $a[0]); $user->delete(); $user->replicate()->save();`,
      EMAIL,
    );
    expect((await post(site().endpoint, BODY)).status).toBe(409);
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
    await challenge(site().endpoint, PASSWORD);
    await site().removeUser(EMAIL);
    onTestFinished(() => site().removeUser(EMAIL));
    await setEnv({ SIGNS_IN_BY: 'username' });
    expect((await newSession()).offer.username).toBe('checker');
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

  test("no answer depends on a custom hasher's pepper, whatever the length of the password", async () => {
    await setEnv({ HASH_DRIVER: 'peppered' });
    for (const length of [1, 20, 64, 65, 70, 71]) {
      const response = await post(site().endpoint, JSON.stringify({ password: 'q'.repeat(length) }));
      expect([response.status, Object.keys(await response.json())]).toEqual([501, ['error']]);
    }
  });
};

for (const version of ['10', '8']) {
  describeProduct(`Laravel ${version}`, {
    start: (settings) => start(version, settings),
    earns: { grade: 'A' },
    lowCostEarns: { grade: 'C' },
    loginPath: '/login',
    customLoginPath: '/shop/entrance',
    rights: Object.keys(GRANTS),
    moreTests: moreTests(version),
  });
}
