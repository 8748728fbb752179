import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { flawsOf, launchChromium } from '../support/browser.ts';
import { eventually } from '../support/eventually.ts';
import { freePort } from '../support/loopback.ts';
import { STORAGE, startOwnerSite, startOwnerSites, startReceiver } from '../support/owner-site.ts';
import { scratchFolder } from '../support/scratch.ts';
import { serve } from '../support/serve.ts';
import { startService } from '../support/service.ts';
import { startSmtp } from '../support/smtp.ts';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
  return () => browser.close();
});

/** A tab that notes whatever a page should never do: break its CSP, throw, or ask another origin. */
async function openTab(origin, options) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (line) => /Content Security/.test(line.text()) && troubles.push(line.text()));
  page.on('request', (request) => request.url().startsWith(origin) || troubles.push(request.url()));
  return {
    page,
    troubles,
    press: (name) => page.getByRole('button', { name, exact: true }).first().click(),
    follow: (name) => page.getByRole('link', { name, exact: true }).first().click(),
    textOf: (selector) => page.locator(selector).innerText(),
    see: (text) => page.getByText(text).first().waitFor(),
  };
}

it.each([
  ['with JavaScript', true, ''],
  ['without JavaScript, under a sub-path', false, '/passwords'],
])('takes a newcomer to a live badge and two alerts, %s', async (_how, javaScriptEnabled, subPath) => {
  const [smtp, server, port] = await Promise.all([startSmtp(), startOwnerSite(STORAGE.down), freePort()]);
  const home = `http://127.0.0.1:${port}${subPath}`;
  const settings = { PORT: String(port), BASE_URL: home, SMTP_URL: smtp.url, CHECK_INTERVAL: '1h' };
  const first = await serve({ ...settings, DATA_DIR: scratchFolder() });
  const { page, troubles, press, follow, textOf, see } = await openTab(home, { javaScriptEnabled });

  await page.goto(home);
  await follow('Add your site');
  await page.getByLabel('Email address').fill('owner@example.com');
  await press('Send me a link');
  const link = await eventually(() => /http\S+/.exec(smtp.mails[0].text)[0]);
  // As a mail scanner would, before the owner does.
  await (await openTab(home)).page.goto(link, { waitUntil: 'networkidle' });
  await page.goto(link);
  await press('Sign in');

  await page.getByLabel('Address of the site').fill(server.url);
  await press('Add the site');
  await see('What does your site run?');
  await press('Node (Fastify)');
  await press('Look for the token');
  await see('The token was not found');
  await see('Add the endpoint to Node (Fastify)');
  server.tokenFile = await textOf('#ownership-token');
  await press('Look for the token');
  await see('No hash came back');
  server.storage = STORAGE.strong;
  await press('Check now');
  expect(await textOf('#grade')).toBe('A');

  const [, statusUrl, badgeUrl] = /href="(.+?)".+src="(.+?)"/.exec(await textOf('#badge-html'));
  expect(await textOf('#badge-markdown')).toContain(`(${badgeUrl})](${statusUrl})`);
  const badge = async () => (await fetch(badgeUrl)).text();
  expect(await badge()).toContain('We store passwords securely');
  expect(await page.getByRole('button', { name: 'Copy HTML' }).count()).toBe(Number(javaScriptEnabled));
  if (javaScriptEnabled) {
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await press('Copy HTML');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(await textOf('#badge-html'));
  }
  await follow('See your public status page');
  await see('passed its password storage check');

  // From here on nobody presses anything: the schedule finds both changes.
  await first.kill('SIGTERM');
  await serve({ ...first.env, CHECK_INTERVAL: '3s' });
  const alerts = () => smtp.mails.slice(1).map(({ subject }) => subject.split(': ')[1]);
  /** Waits out three checks of seven requests, so that a repeated alert would have come. */
  function changeTo(storage) {
    server.storage = storage;
    const enough = server.posts.length + 3 * 7;
    return eventually(() => expect(server.posts.length).toBeGreaterThan(enough));
  }

  await changeTo(STORAGE.md5);
  expect(alerts()).toEqual(['grade dropped from A to F']);
  expect(smtp.mails[1]).toMatchObject({
    to: ['owner@example.com'],
    text: expect.stringContaining('[fast-hash]'),
  });
  expect(await badge()).toContain('not confirmed');
  await page.goto(/http\S+\/sites\/\w+/.exec(smtp.mails[1].text)[0]);
  expect(await textOf('#grade')).toBe('F');

  await changeTo(STORAGE.strong);
  expect(alerts()).toEqual(['grade dropped from A to F', 'recovered from grade F to A']);
  expect(await badge()).toContain('We store passwords securely');
  expect(troubles).toEqual([]);
});

it('takes a team through an invitation, a move, a new secret, a chat alert and a hand-over', async () => {
  const service = await startService({ PORT: String(await freePort()) });
  const [[old, next], receiver] = await Promise.all([startOwnerSites(2), startReceiver()]);
  const site = await (await service.owner()).add(old);
  const flaws = [];
  const linkFor = (email, pattern) =>
    eventually(
      () => pattern.exec(service.printed.findLast((mail) => mail.includes(`Mail for ${email} `)))[0],
    );
  async function person(email) {
    const tab = await openTab(service.url, {});
    await tab.page.goto(`${service.url}/dashboard`);
    await tab.page.getByLabel('Email address').fill(email);
    await tab.press('Send me a link');
    await tab.page.goto(await linkFor(email, /http\S+shl_\w+/));
    await tab.press('Sign in');
    async function see(text) {
      await tab.see(text);
      await tab.page.waitForLoadState();
      flaws.push(...(await flawsOf(tab.page)), ...tab.troubles);
    }
    return { ...tab, see, fill: (label, text) => tab.page.getByLabel(label).fill(text) };
  }

  const owner = await person('owner@example.com');
  await owner.follow(old.host);
  await owner.follow('Team');
  await owner.fill('Their email address', 'colleague@example.com');
  await owner.press('Invite');
  await owner.see('Invited, until');
  await linkFor('colleague@example.com', /\/dashboard/);
  const colleague = await person('colleague@example.com');
  await colleague.see('From owner@example.com');
  await colleague.press(`Accept ${old.host}`);

  await colleague.follow('Settings');
  await colleague.press('Replace the secret');
  await colleague.see('The last one does so until');
  await colleague.fill('Webhook URL', receiver.url);
  await colleague.page.getByLabel('Format').selectOption('Discord');
  await colleague.press('Save and send a test');
  await colleague.see('By email to owner@example.com');
  await eventually(() => expect(receiver.calls[0].json.content).toContain('this is a test alert'));
  await colleague.fill('Address of the site', next.url);
  await colleague.press('Change the address');
  await colleague.see('The pass ends at once. The badge');
  await colleague.press('Change the address');
  await colleague.see('Prove the new address');
  next.tokenFile = await colleague.textOf('#ownership-token');
  await colleague.press('Look for the token');
  await colleague.page.getByText('Visitors see a pass').waitFor();
  expect([await service.badge(old.host), await service.badge(next.host)]).toEqual([
    'not confirmed',
    expect.stringMatching(/^B /),
  ]);

  await owner.follow('Team');
  await owner.page.getByLabel('New owner').selectOption('colleague@example.com');
  await owner.see('Hand the site over');
  await owner.press('Hand it over');
  await owner.see('you are a member');
  await colleague.follow('Team');
  await colleague.press('Remove owner@example.com');
  await colleague.see('Remove owner@example.com?');
  await colleague.press('Remove them');
  await colleague.see('They have seen the signing secret');
  expect((await owner.page.goto(`${service.url}/sites/${site.id}`)).status()).toBe(404);

  await owner.follow('Account');
  await owner.fill('New address', 'new@example.com');
  await owner.press('Send the link');
  await owner.page.goto(await linkFor('new@example.com', /http\S+/));
  await owner.press('Change my address');
  await owner.see('Your address is changed');
  expect([await owner.textOf('.lead'), flaws]).toEqual(['new@example.com', []]);
});

it('shows axe no violation on any page', { timeout: 600_000 }, async () => {
  const PORT = String(await freePort());
  const service = await startService({ PORT });
  const owner = await service.owner();
  const { page, troubles, press, see } = await openTab(service.url, {});
  const flaws = {};
  const visited = new Set();
  async function inspect(name) {
    await page.waitForLoadState();
    for (const fold of await page.locator('details').all()) {
      await fold.evaluate((details) => Object.assign(details, { name: '', open: true }));
    }
    const found = await flawsOf(page);
    if (found.length > 0) flaws[name] = found;
  }
  async function visit(route, values = {}, query = '') {
    visited.add(route);
    const path = route.replace(/:(\w+)|\*/, (_, name = 'host') => values[name]) + query;
    await page.goto(service.url + path);
    await inspect(path);
  }

  await visit('/directory');
  const sites = {};
  for (const name of ['strong', 'modest', 'md5', 'opaque', 'down']) {
    sites[name] = await owner.add(await startOwnerSite(STORAGE[name]));
  }
  const unproven = await owner.register(`https://${'a-long-name'.repeat(5)}.example`);
  for (const route of ['/', '/about', '/docs', '/docs/api', '/directory', '/nowhere']) await visit(route);
  for (const site of [sites.strong, sites.md5]) await visit('/status/*', site);
  await visit('/status');
  await visit('/site/status', {}, `?baseUrl=${sites.modest.baseUrl}`);

  await visit('/sign-in/confirm', {}, '?token=spent');
  await visit('/sign-in');
  for (const email of ['no address', 'owner@example.com']) {
    await page.getByLabel('Email address').fill(email);
    await press('Send me a link');
    await inspect(`sign-in as ${email}`);
  }
  await visit('/sign-in/confirm', {}, await eventually(() => /\?token=\w+/.exec(service.printed.join())[0]));
  await press('Sign in');

  for (const route of ['/dashboard', '/account/delete', '/account']) await visit(route);
  await page.getByLabel('Name of a new token').fill('deploy');
  await press('Make a token');
  await inspect('a new token');
  await page.getByLabel('New address').fill('new@example.com');
  await press('Send the link');
  await visit(
    '/account/email',
    {},
    await eventually(() => /\?token=she_\w+/.exec(service.printed.join())[0]),
  );
  await visit('/sites/new');
  await press('Add the site');
  await inspect('a refused site');
  for (const site of [...Object.values(sites), unproven]) await visit('/sites/:id', site);
  for (const stack of ['Ruby on Rails', 'WordPress']) {
    await press(stack);
    await see(`Add the endpoint to ${stack}`);
    await inspect(stack);
  }
  await page.getByLabel('the endpoint has another path').fill('//elsewhere.example');
  await press('Use this path');
  await see("The endpoint must be a path on the site's own origin");
  for (const tab of ['checks', 'endpoint', 'team', 'delete', 'settings'])
    await visit(`/sites/:id/${tab}`, sites.md5);
  await press('Save and send a test');
  await see('Latest alerts');
  await inspect('alerts');

  expect(flaws).toEqual({});
  expect(troubles).toEqual([]);
  const notPages = /^\/(api|assets|badge|integrations|site\/badge|sign-in\/oidc|healthz|readyz|metrics)/;
  const pages = service.routes.filter(
    ({ method, url, leadsBack }) => method === 'GET' && !leadsBack && !notPages.test(url),
  );
  expect([...visited].filter((route) => route !== '/nowhere').sort()).toEqual(
    pages.map(({ url }) => url).sort(),
  );
});
