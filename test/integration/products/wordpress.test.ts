import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { eventually } from '../../support/eventually.js';
import { freePort } from '../../support/loopback.js';
import { scratchFolder } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { startSmtp } from '../../support/smtp.js';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, SECRET, signed } from '../requests.js';
import { describeProduct } from './contract.js';
import { ADMIN, startWordPress } from './wordpress/site.js';

const PLUGIN = 'saltedhashed/saltedhashed.php';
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
    async reconfigure({ secret, token, signIn, lowCost, customised }) {
      const home = customised ? `${origin}/blog` : origin;
      await wordpress.define({
        WP_HOME: home,
        ...(lowCost && { TEST_COST: 6 }),
        ...(customised && { TEST_LOGIN: 'entrance', TEST_CONFIRMATION: true }),
      });
      const options = { secret, token, sign_in: String(signIn) };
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
    addUser: (username, password) =>
      php(
        `remove_all_actions('user_register');
         wp_insert_user(['user_login' => $a[0], 'user_pass' => $a[1], 'role' => '']);`,
        [username, password],
      ),
    removeUser: (username) => withUser('wp_delete_user($user->ID);', username),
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

  test('deactivating the plugin leaves no password that works', async () => {
    const login = await newLogin(site().endpoint);
    onTestFinished(() => site().php('activate_plugin($a[0]);', [PLUGIN]));
    await site().php('deactivate_plugins($a[0]);', [PLUGIN]);
    expect([...(await login()).cookies.keys()].join()).not.toContain('logged_in');
  });

  test("no answer depends on another plugin's pepper, whatever the length of the password", async () => {
    await define({ TEST_PEPPER: 'allspice' });
    for (const length of [1, 20, 64, 65, 70, 71]) {
      const response = await post(site().endpoint, JSON.stringify({ password: 'q'.repeat(length) }));
      expect([response.status, Object.keys(await response.json())]).toEqual([501, ['error']]);
    }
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

for (const [version, grades] of [
  ['6.8', { earns: { grade: 'A' }, lowCostEarns: { grade: 'C' } }],
  ['6.1', { earns: { grade: 'D', code: 1 } }],
]) {
  describeProduct(`WordPress ${version}`, {
    start: (settings) => start(version, settings),
    ...grades,
    loginPath: '/wp-login.php',
    customLoginPath: '/blog/entrance',
    rights: Object.keys(GRANTS),
    moreTests: (site) => moreTests(site, version === '6.1' ? 'D' : 'B'),
  });
}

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
  await follow(service, 'WordPress');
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
  await admin.locator('#menu-settings').hover();
  await admin.locator('#menu-settings').getByRole('link', { name: 'SaltedHashed' }).click();

  async function save(fields, notice) {
    for (const [label, value] of Object.entries(fields)) await admin.getByLabel(label).fill(value);
    await admin.getByLabel('Let the test account sign in').check();
    await Promise.all([admin.waitForEvent('load'), press(admin, 'Save Changes')]);
    expect(await admin.locator('.wrap .notice').innerText()).toContain(notice);
  }
  await save({ 'Signing secret': token }, 'Paste the whole signing secret');
  await save({ 'Ownership token': secret }, 'the token is public');
  await save({ 'Signing secret': ` ${secret} `, 'Ownership token': token }, 'Settings saved.');
  await save({}, 'Settings saved.');
  expect(await admin.content()).not.toContain(secret);
  expect(await admin.locator('#endpoint').innerText()).toBe('/?saltedhashed=hash');

  await press(service, 'Look for the token');
  expect(await service.locator('#grade').innerText()).toBe('A');
  expect(await service.locator('main').innerText()).toMatch(/sign-in (was )?verified/i);

  await wordpress.php(`get_user_by('login', 'saltedhashed')->add_role('editor');`);
  await post(`${wordpress.origin}/?saltedhashed=hash`, BODY, signed(BODY, { secret }));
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

test('on a network, rights on any site stop the endpoint', async () => {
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

  async function statusAfter(code) {
    await wordpress.php(`$id = username_exists('saltedhashed'); ${code}`, [host]);
    return (await post(endpoint, BODY)).status;
  }
  expect(await statusAfter('grant_super_admin($id);')).toBe(409);
  expect(await statusAfter('revoke_super_admin($id);')).toBe(200);
  expect(await statusAfter(`add_user_to_blog(wpmu_create_blog($a[0], '/b/', 'B', 1), $id, 'author');`)).toBe(
    409,
  );
});
