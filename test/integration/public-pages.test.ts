import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { flawsOf, launchChromium } from '../support/browser.ts';
import { freePort, listen } from '../support/loopback.ts';
import { aPassingSite } from '../support/records.ts';
import { startService } from '../support/service.ts';
import { signedIn } from '../support/visitor.ts';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
  return () => browser.close();
});

async function world() {
  const service = await startService({ PORT: String(await freePort()) }, { role: 'web' });
  const { account } = await service.owner();
  const now = Date.now();
  const { pass } = aPassingSite('any.example', now);
  const periods = [
    [30, 21, 'B'],
    [17, 6.01, 'A'],
    [6, -3, 'A'],
  ].map(([from, to, grade]) => ({ from: now - from * DAY, to: now - to * DAY, grade }));
  const site = aPassingSite('shop.example', now, {
    accountId: account.id,
    pass: { ...pass, signInPath: '/login' },
    periods,
  });
  const others = ['xn--bcher-kva.example', `${'a-long-shop'.repeat(5)}.example`];
  for (const one of [site, ...others.map((host) => aPassingSite(host, now))])
    await service.store.sites.insert(one);
  await service.web.board.poll();
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  return { service, site, page };
}

it('leads a visitor from every dead end to the site, with no flaw on the way', async () => {
  const { service, page } = await world();
  const flaws = [];
  async function see(text) {
    await page.getByText(text).first().waitFor();
    await page.waitForLoadState();
    flaws.push(...(await flawsOf(page)).map((flaw) => `${page.url()}: ${flaw}`));
  }
  async function type(text) {
    await page.getByRole('search').locator('input').fill(text);
    await page.keyboard.press('Enter');
  }

  await page.goto(`${service.url}/status/100%`);
  await see('That is not the address of a site');
  await type('login.shop.example');
  await see('Did you mean this site?');
  await page.getByRole('link', { name: 'shop.example' }).click();
  await see('Not confirmed for part of the day');

  await page.goto(`${service.url}/directory?after=zzz`);
  await see('The list ends before this page');
  await type('büch');
  await see('bücher.example');
  await page.getByRole('link', { name: 'bücher.example' }).click();
  await see('Sign-in not verified');
  expect(flaws).toEqual([]);
});

it.each([
  [320, 'whole'],
  [200, 'shrunk'],
])("fits the badge's snippet into an isolated page of %i px, %s", async (width, how) => {
  const { service, site, page } = await world();
  const owner = await signedIn(service);
  await page.setContent((await owner.get(`/sites/${site.id}`)).html);
  const snippet = await page.locator('#badge-html').innerText();
  const shop = await listen((_request, response) => {
    response.writeHead(200, { 'content-type': 'text/html', 'cross-origin-embedder-policy': 'require-corp' });
    response.end(`<!doctype html>${snippet}`);
  });
  onTestFinished(shop.close);

  await page.setViewportSize({ width, height: 400 });
  await page.goto(shop.url);
  const seen = await page.locator('img').evaluate((image) => ({
    loaded: image.naturalWidth > 0,
    size: image.width < image.naturalWidth ? 'shrunk' : 'whole',
    scrolls: document.documentElement.scrollWidth > innerWidth,
    alt: image.alt,
  }));
  expect(seen).toMatchObject({ loaded: true, size: how, scrolls: false });
  expect(seen.alt).not.toMatch(/checked|secure|verified|confirmed/i);
});
