import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { eventually } from '../../support/eventually.js';
import { freePort } from '../../support/loopback.js';
import { scratchFolder } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { startSmtp } from '../../support/smtp.js';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, refusalOf, SECRET, signed } from '../requests.js';
import { describeProduct } from './contract.js';
import { ADMIN, startWordPress } from './wordpress/site.js';

const PLUGIN = 'saltedhashed/saltedhashed.php';
const EMAIL = 'saltedhashed@saltedhashed.invalid';
const GRANTS = {
  'a role': `$user->add_role('subscriber');`,
  'a capability': `$user->add_cap('edit_posts');`,
  'a role on a site that shares the users': `update_user_meta($user->ID, 'blog_capabilities', ['editor' => true]);`,
};

async function start(version, first) {
  const wordpress = await startWordPress(version, first);
  const { php, origin } = wordpress;
  await wordpress.installPlugin();
  const withUser = (code, ...args) => php(`$user = get_user_by('login', $a[0]); ${code}`, args);

  const site = {
    ...wordpress,
    endpoint: '',
    withUser,
    async reconfigure({
      secret,
      token,
      signIn,
      wrongPasswords,
      offer,
      pepper,
      lowCost,
      customised,
      alteration,
    }) {
      const home = customised ? `${origin}/blog` : origin;
      await wordpress.define({
        WP_HOME: home,
        ...(alteration && { TEST_ALTERATION: alteration, TEST_PEPPER: pepper }),
        ...(lowCost && { TEST_COST: 6 }),
        ...(customised && { TEST_LOGIN: 'entrance', TEST_CONFIRMATION: true }),
      });
      const options = {
        secret,
        token,
        sign_in: String(signIn),
        wrong_passwords: wrongPasswords ?? '',
        offer: offer ?? '',
      };
      await php(`foreach ($a as $name => $value) update_option("saltedhashed_$name", $value);`, options);
      site.endpoint = `${home}/?saltedhashed=hash`;
      return site;
    },
    count: () =>
      php(`$ids = get_users(['fields' => 'ID']);
           $sessions = array_map(fn ($id) => count(WP_Session_Tokens::get_instance($id)->get_all()), $ids);
           return ['users' => count($ids), 'sessions' => array_sum($sessions)];`),
    storedHash: (username) => withUser('return $user->user_pass;', username),
    verify: (hash, password) => php('return wp_check_password($a[1], $a[0]);', [hash, password]),
    addUser: (username, password, address = '') =>
      php(
        `remove_all_actions('user_register');
         remove_all_actions('wp_set_password');
         wp_insert_user(['user_login' => $a[0], 'user_pass' => $a[1], 'user_email' => $a[2]]);`,
        [username, password, address],
      ),
    removeUser: (username) => withUser('$user && wp_delete_user($user->ID);', username),
    recordOf: (username) => withUser('return [$user->data, get_user_meta($user->ID)];', username),
    addressOf: (username) => withUser('return $user ? $user->user_email : null;', username),
    // The account counts as a visitor, so it has no profile page.
    editSelf: (_session, { username }, address) =>
      withUser(
        `add_filter('send_email_change_email', '__return_false');
         wp_update_user(['ID' => $user->ID, 'user_email' => $a[1]]);`,
        username,
        address,
      ),
    disable: (username) => withUser(`add_user_meta($user->ID, 'is_disabled', '1');`, username),
    grantNamed: (username, word) => withUser('add_user_meta($user->ID, "is_$a[1]", "1");', username, word),
    logsIn: (_way, username, password) =>
      php('return wp_authenticate(...$a) instanceof WP_User;', [username, password]),

    async makeKey(_kind, username) {
      const [key] = await withUser(
        `return WP_Application_Passwords::create_new_application_password($user->ID, ['name' => 'App']);`,
        username,
      );
      return {
        works: () =>
          php(
            `add_filter('application_password_is_api_request', '__return_true');
             return wp_authenticate_application_password(null, ...$a) instanceof WP_User;`,
            [username, key],
          ),
        isKept: () =>
          withUser(
            'return (bool) WP_Application_Passwords::get_user_application_passwords($user->ID);',
            username,
          ),
      };
    },

    async watchHooks() {
      const log = join(first.folder, 'hooks');
      await writeFile(log, '');
      await php(`wp_clear_scheduled_hook('test_queued_mail');`);
      await wordpress.define({ TEST_HOOK_LOG: log });
      onTestFinished(() => wordpress.define());
      return async () => {
        await php(`wp_clear_scheduled_hook('test_queued_mail') && do_action('test_queued_mail');`);
        const names = await readFile(log, 'utf8');
        await writeFile(log, '');
        return names.split('\n').filter(Boolean);
      };
    },

    addReleasedAccount: () =>
      php(
        `remove_all_actions('user_register');
         remove_all_actions('wp_set_password');
         wp_insert_user(['user_login' => 'saltedhashed', 'user_email' => $a[0], 'user_pass' => 'Quince47',
                         'role' => '', 'meta_input' => ['_saltedhashed_test_account' => '1']]);`,
        [EMAIL],
      ),
    grant: (username, right) => withUser(GRANTS[right], username),
    sendMail: () => php(`wp_mail('owner@shop.example', 'Hello', '.');`),
  };
  return site.reconfigure(first);
}

/** Gives the test account a password, and resolves to a function that tries it. */
async function newLogin(endpoint) {
  const { signIn: offer } = await challenge(endpoint, PASSWORD);
  return () => signIn(endpoint, offer, PASSWORD);
}

function testLimiter(site) {
  test("six checks in a row lock nobody out and keep the grade, and strangers' failures still count", async () => {
    await site().define({ TEST_LIMITER: true });
    onTestFinished(() => site().define());
    onTestFinished(() =>
      site().php(`foreach ($a as $name) delete_option("limit_login_$name");`, ['retries', 'lockouts']),
    );
    const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
    const getsIn = async (username, password) =>
      (await signIn(site().endpoint, { ...offer, username }, password)).isSignedIn();
    const failures = () => site().php(`return array_sum(get_option('limit_login_retries', []));`);

    // Behind a proxy all visitors may share an address. One more failure would now lock it.
    for (const username of ['admin', 'nobody', 'saltedhashed']) await getsIn(username, 'a guess');
    expect(await failures()).toBe(3);
    for (const kinds of ['one', 'one', 'all', 'one', 'one', 'one']) {
      const report = await check(site().endpoint, '--wrong-passwords', kinds);
      expect(report).toMatchObject({ grade: 'A', signIn: { verified: true } });
    }
    expect(await failures()).toBe(3);

    await challenge(site().endpoint, PASSWORD);
    expect(await getsIn('saltedhashed', PASSWORD)).toBe(true);
    await getsIn('admin', 'a guess');
    expect(await getsIn('saltedhashed', PASSWORD)).toBe(false);
    expect((await post(site().endpoint, BODY)).status).toBe(200);
  });
}

function moreTests(site, gradeWithoutSignIn) {
  function define(constants) {
    onTestFinished(() => site().define());
    return site().define(constants);
  }

  test('the session counts for nothing on the rest of the site, and XML-RPC refuses the account', async () => {
    const session = await (await newLogin(site().endpoint))();
    expect(await session.isSignedIn()).toBe(true);
    // WordPress hands this nonce, and with it the REST API, to anyone who is signed in.
    expect((await session.visit('/wp-admin/admin-ajax.php?action=rest-nonce')).status).toBe(400);

    await challenge(site().endpoint, 'Quince47');
    const faultOf = async (...credentials) => {
      const params = credentials.map((text) => `<param><value>${text}</value></param>`).join('');
      const body = `<methodCall><methodName>wp.getUsersBlogs</methodName><params>${params}</params></methodCall>`;
      const response = await fetch(`${site().origin}/xmlrpc.php`, { method: 'POST', body });
      return /<int>(\d+)/.exec(await response.text())?.[1];
    };
    expect(await faultOf('saltedhashed', 'Quince47')).toBe('403');
    expect(await faultOf(ADMIN.username, ADMIN.password)).toBeUndefined();
  });

  test.each(['auth_redirect', 'cookie'])(
    'a page that is guarded by %s keeps the account out',
    async (guard) => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      await site().addUser('member', 'Quince47');
      onTestFinished(() => site().removeUser('member'));
      const textFor = async (session) => (await session.visit(`/?members=${guard}`)).text;
      expect(await textFor(await signIn(site().endpoint, { ...offer, username: 'member' }, 'Quince47'))).toBe(
        'Members only',
      );

      const session = await signIn(site().endpoint, offer, PASSWORD);
      expect(await session.isSignedIn()).toBe(true);
      expect.soft(await textFor(session)).not.toBe('Members only');
      await define({ SALTEDHASHED_SIGN_IN: false });
      expect(await textFor(session)).not.toBe('Members only');
    },
  );

  test.each(['invalid_captcha', 'username_blacklisted'])(
    'a login that answers %s to all neither stops the endpoint nor hides that it wants MD5',
    async (code) => {
      await define({ TEST_BARRIER: code });
      expect((await post(site().endpoint, BODY)).status).toBe(200);
      await define({ TEST_BARRIER: code, TEST_ALTERATION: 'a check_password filter that wants MD5' });
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('login-disagrees');
    },
  );

  test('an offer in a constant suits a login that takes only addresses, unless a user is named like one', async () => {
    await define({ TEST_ADDRESSES_ONLY: true, SALTEDHASHED_OFFER: { username: EMAIL } });
    expect(await (await (await newLogin(site().endpoint))()).isSignedIn()).toBe(true);
    await site().addUser('namesake', PASSWORD);
    await site().php(`$wpdb->update($wpdb->users, ['user_login' => $a[0]], ['user_login' => 'namesake']);`, [
      EMAIL,
    ]);
    onTestFinished(() => site().removeUser(EMAIL));
    expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-taken');
  });

  test('an account that has gained rights cannot sign in with the password of a check', async () => {
    const login = await newLogin(site().endpoint);
    onTestFinished(() => site().removeUser('saltedhashed'));
    await site().grant('saltedhashed', 'a role');
    expect([...(await login()).cookies.keys()].join()).not.toContain('logged_in');
  });

  test('a constant outranks the page, and turning sign-in off ends a session', async () => {
    const session = await (await newLogin(site().endpoint))();
    await define({ SALTEDHASHED_SIGN_IN: false });
    expect(await session.isSignedIn()).toBe(false);
    expect(await challenge(site().endpoint, PASSWORD)).not.toHaveProperty('signIn');
  });

  test('without sign-in to show that both sides add slashes, the grade is at most B', async () => {
    await define({ SALTEDHASHED_SIGN_IN: false });
    expect(await check(site().endpoint)).toMatchObject({ grade: gradeWithoutSignIn, signIn: null });
  });

  test('deactivating the plugin leaves no password that works, even to an account with rights', async () => {
    const login = await newLogin(site().endpoint);
    onTestFinished(() => site().removeUser('saltedhashed'));
    await site().grant('saltedhashed', 'a role');
    onTestFinished(() => site().php('activate_plugin($a[0]);', [PLUGIN]));
    await site().php('deactivate_plugins($a[0]);', [PLUGIN]);
    expect([...(await login()).cookies.keys()].join()).not.toContain('logged_in');
  });

  test('a plugin that stores MD5 earns an F', async () => {
    await define({ TEST_MD5: true });
    expect(await check(site().endpoint)).toMatchObject({ grade: 'F' });
  });

  test('the plugin has logged no warning', async () => {
    const log = join(site().root, 'wp-content/debug.log');
    expect(existsSync(log) ? await readFile(log, 'utf8') : '').not.toMatch(
      /plugins\/saltedhashed|SaltedHashed\\|incorrectly/,
    );
  });
}

function describeWordPress(version, { hooks, gradeWithoutSignIn, ...product }) {
  describeProduct(`WordPress ${version}`, {
    start: (settings) => start(version, settings),
    loginPath: '/wp-login.php',
    customLoginPath: '/blog/entrance',
    rights: Object.keys(GRANTS),
    keys: ['an application password'],
    logins: ["a plugin's call of wp_authenticate"],
    setsOff: {
      page: 'integrations/wordpress/product.json',
      first: hooks,
      later: [...hooks, 'wp_login'],
      welcomeMail: false,
    },
    lacks: { lockOut: 'Its usual limiter locks addresses, not accounts. That has a case of its own.' },
    moreTests(site) {
      if (!product.secondary) testLimiter(site);
      moreTests(site, gradeWithoutSignIn);
    },
    ...product,
  });
}

describeWordPress('6.8', {
  earns: { grade: 'A' },
  lowCostEarns: { grade: 'C' },
  gradeWithoutSignIn: 'B',
  hooks: ['wp_set_password', 'authenticate'],
  defaultRights: ['the role editor', 'a role as soon as they have a name'],
  hiddenPeppers: ['a plugin that replaces wp_hash_password', 'a hook that rewrites the row'],
  strangeLogins: [
    'a check_password filter that wants MD5',
    'an authenticate filter that wants MD5',
    'a login that goes by its own MD5 copy',
  ],
});

describeWordPress('6.1', {
  secondary: true,
  earns: { grade: 'D', code: 1 },
  gradeWithoutSignIn: 'D',
  hooks: ['authenticate'],
});

async function startAlone() {
  const smtp = await startSmtp();
  const place = { folder: scratchFolder(), port: await freePort(), smtpPort: Number(new URL(smtp.url).port) };
  const wordpress = await startWordPress('6.8', place);
  onTestFinished(wordpress.stop);
  return { smtp, wordpress };
}

test("an owner installs the set-up page's zip in Chromium, earns an A, and removes it", async () => {
  const { smtp, wordpress } = await startAlone();
  const port = await freePort();
  const home = `http://127.0.0.1:${port}`;
  await serve({ PORT: String(port), BASE_URL: home, SMTP_URL: smtp.url, DATA_DIR: scratchFolder() });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const context = await browser.newContext();
  context.setDefaultTimeout(90_000);
  await context.route(
    (url) => url.hostname !== '127.0.0.1',
    (route) => route.abort(),
  );
  const [service, admin] = [await context.newPage(), await context.newPage()];
  const press = (page, name) => page.getByRole('button', { name, exact: true }).first().click();
  const follow = (page, name) => page.getByRole('link', { name }).first().click();

  await service.goto(home);
  await follow(service, 'Add your site');
  await service.getByLabel('Email address').fill('owner@example.com');
  await press(service, 'Send me a link');
  await service.goto(await eventually(() => /http\S+/.exec(smtp.mails[0].text)[0]));
  await press(service, 'Sign in');
  await service.getByLabel('Address of the site').fill(wordpress.origin);
  await press(service, 'Add the site');
  await press(service, 'WordPress');
  const setUpPage = service.url();
  await press(service, 'Use this path');
  await service.goto(setUpPage);
  const [download] = await Promise.all([service.waitForEvent('download'), follow(service, /^Download/)]);
  const zip = join(scratchFolder(), download.suggestedFilename());
  await download.saveAs(zip);
  const secret = await service.locator('#signing-secret').innerText();
  const token = await service.locator('#ownership-token').innerText();

  await admin.goto(`${wordpress.origin}/wp-admin/plugin-install.php?tab=upload`);
  // The page moves the focus shortly after it loads, which would misdirect the typing.
  await admin.locator('#user_login:focus').fill(ADMIN.username);
  await admin.locator('#user_pass').fill(ADMIN.password);
  await press(admin, 'Log In');
  await admin.locator('#pluginzip').setInputFiles(zip);
  await press(admin, 'Install Now');
  await follow(admin, 'Activate Plugin');
  await admin.getByText('Plugin activated.').waitFor();
  await admin.locator('#menu-settings > a').click();
  await admin.waitForURL(/options-general/);
  await admin.locator('#menu-settings').getByRole('link', { name: 'SaltedHashed' }).click();

  async function save(fields, notice) {
    for (const [label, value] of Object.entries(fields)) await admin.getByLabel(label).fill(value);
    await admin.getByLabel('Let the test account sign in').check();
    await Promise.all([admin.waitForEvent('load'), press(admin, 'Save Changes')]);
    expect(await admin.locator('.wrap .notice').innerText()).toContain(notice);
  }
  await save({ 'Signing secret': token }, 'Paste the whole signing secret');
  await save({ 'Ownership token': secret }, 'the token is public');
  await save({ 'Sign-in offer': '{"username": "admin"}' }, 'The username in the sign-in offer must be');
  const offer = JSON.stringify({ username: EMAIL });
  await admin.getByLabel('Wrong passwords').selectOption('all');
  await save(
    { 'Signing secret': ` ${secret} `, 'Ownership token': token, 'Sign-in offer': offer },
    'Settings saved.',
  );
  await save({}, 'Settings saved.');
  expect(await admin.content()).not.toContain(secret);
  expect(await admin.locator('#endpoint').innerText()).toBe('/?saltedhashed=hash');

  await press(service, 'Look for the token');
  expect(await service.locator('#grade').innerText()).toBe('A');
  expect(await service.locator('main').innerText()).toMatch(/sign-in (was )?verified/i);

  const ask = () => post(`${wordpress.origin}/?saltedhashed=hash`, BODY, signed(BODY, { secret }));
  expect((await (await ask()).json()).signIn).toMatchObject({ username: EMAIL, wrongPasswords: 'all' });
  const isPasswordKept = () =>
    wordpress.php(`return wp_check_password($a[0], get_user_by('login', 'saltedhashed')->user_pass);`, [
      PASSWORD,
    ]);
  expect(await isPasswordKept()).toBe(true);
  await admin.getByLabel('Let the test account sign in').uncheck();
  await Promise.all([admin.waitForEvent('load'), press(admin, 'Save Changes')]);
  expect(await isPasswordKept()).toBe(false);

  await wordpress.php(`get_user_by('login', 'saltedhashed')->add_role('editor');`);
  await ask();
  await admin.goto(admin.url());
  expect(await admin.locator('.wrap .notice').innerText()).toContain('has gained rights');

  await admin.goto(`${wordpress.origin}/wp-admin/plugins.php`);
  await follow(admin, 'Deactivate SaltedHashed');
  await admin.getByText('Plugin deactivated.').waitFor();
  await admin.waitForLoadState();
  admin.on('dialog', (dialog) => dialog.accept());
  await follow(admin, 'Delete SaltedHashed');
  await admin.getByText('was successfully deleted').waitFor();
  const options = `return $wpdb->get_col("SELECT option_name FROM $wpdb->options WHERE option_name LIKE 'salted%'");`;
  expect(await wordpress.php(options)).toEqual([]);
}, 400_000);

test('on a network, a mark as spam or rights on any site stop the endpoint', async () => {
  const { wordpress } = await startAlone();
  const { host, origin } = new URL(wordpress.origin);
  await wordpress.php(
    `require 'wp-admin/includes/upgrade.php';
     foreach ($wpdb->tables('ms_global') as $table => $name) $wpdb->$table = $name;
     install_network();
     populate_network(1, $a[0], 'owner@shop.example', 'Shops');`,
    [host],
  );
  await wordpress.define({ MULTISITE: true, DOMAIN_CURRENT_SITE: host, PATH_CURRENT_SITE: '/' });
  await wordpress.installPlugin();
  await wordpress.php(
    `update_site_option('saltedhashed_secret', $a[0]); update_site_option('saltedhashed_sign_in', 'true');`,
    [SECRET],
  );
  const endpoint = `${origin}/?saltedhashed=hash`;
  expect(await check(endpoint, '--require-sign-in')).toMatchObject({ code: 0, grade: 'A' });

  async function refusalAfter(code) {
    await wordpress.php(`$id = username_exists('saltedhashed'); ${code}`, [host]);
    return refusalOf(await post(endpoint, BODY));
  }
  const markAsSpam = (spam) => `$wpdb->update($wpdb->users, ['spam' => ${spam}], ['ID' => $id]);`;
  expect(await refusalAfter(markAsSpam(1))).toBe('account-disabled');
  expect(await refusalAfter(`${markAsSpam(0)} grant_super_admin($id);`)).toBe('account-has-rights');
  expect(await refusalAfter('revoke_super_admin($id);')).toBeUndefined();
  const joinAnother = `add_user_to_blog(wpmu_create_blog($a[0], '/b/', 'B', 1), $id, 'author');`;
  expect(await refusalAfter(joinAnother)).toBe('account-has-rights');
});
