import { expect, it, onTestFinished } from 'vitest';
import { flawsOf, launchChromium } from '../support/browser.ts';
import { addEstate } from '../support/estate.ts';
import { freePort } from '../support/loopback.ts';
import { startService } from '../support/service.ts';

const PHONE = { width: 360, height: 640 };

it('shows an owner of 100 sites, on a phone, what needs attention, and bears their double clicks', async () => {
  const service = await startService({ PORT: String(await freePort()) }, { role: 'web' });
  const owner = await service.owner();
  await addEstate(service, owner.account.id);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const context = await browser.newContext({ viewport: PHONE, hasTouch: true });
  const session = await service.credentials.issue('session', owner.account.id, 'phone');
  await context.addCookies([{ name: 'saltedhashed-session', value: session, url: service.url }]);
  const page = await context.newPage();
  const flaws = [];
  const tap = (role, name) => page.getByRole(role, { name, exact: true }).first().tap();
  async function see(text) {
    await page.getByText(text).first().waitFor();
    await page.waitForLoadState();
    flaws.push(...(await flawsOf(page)));
    await page.setViewportSize(PHONE);
  }
  /** The browser never shows the first answer, as when a second click comes before it. */
  async function pressTwice(name) {
    const button = page.getByRole('button', { name, exact: true });
    await button.waitFor();
    async function drop(route) {
      await route.fetch({ maxRedirects: 0 });
      await route.fulfill({ status: 204 });
    }
    await page.route(({ pathname }) => !pathname.startsWith('/assets'), drop, { times: 1 });
    await Promise.all([
      page.waitForResponse((answer) => answer.status() === 204),
      button.dispatchEvent('click'),
    ]);
    await button.dispatchEvent('click');
  }

  await page.goto(`${service.url}/dashboard`);
  await see('9 of 100 need attention');
  for (const place of [page.locator('.filters'), page.locator('.sites > li').first()]) {
    const { y, height } = await place.boundingBox();
    expect(y + height).toBeLessThan(PHONE.height);
  }
  for (const [filter, host, words] of [
    ['Failed 2', 'failing-and-down', 'Failed, and now unreachable'],
    ['Unreachable 1', 'down', 'Mend that first'],
    ['Sign-in failing 1', 'login-broken', 'Mend the login'],
    ['Token not found 1', 'tokenless', 'Put it back'],
  ]) {
    await page.goto(`${service.url}/dashboard`);
    await tap('link', filter);
    await page.waitForURL(/condition=/);
    await page.locator('.sites > li', { hasText: `${host}.example` }).tap();
    await page.waitForURL(/sites/);
    await see(words);
  }

  await tap('link', 'Your sites');
  await page.getByLabel('Find a site').fill('shop-42');
  await tap('button', 'Search');
  await page.waitForURL(/q=/);
  await see('shop-42.example');
  await tap('link', 'shop-42.example');
  await tap('link', 'Endpoint');
  await tap('button', 'Keycloak');
  await see('Put your own in place of “myrealm”');
  await tap('button', 'Use this path');
  await see('The pass ends at once');
  await tap('link', 'Cancel');
  await tap('link', 'Settings');
  await tap('link', 'Delete the site…');
  await pressTwice('Delete the site');
  await see('The site and its history are deleted');

  await tap('link', 'Account');
  await page.getByLabel('Name of a new token').fill('deploy');
  await pressTwice('Make a token');
  await see('Copy this token now');
  await page.reload();
  expect(await service.credentials.list('api-token', owner.account.id)).toHaveLength(2);
  expect(flaws).toEqual([]);
});
