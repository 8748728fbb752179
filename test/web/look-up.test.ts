import { expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { aPassingSite, aProvenSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

const PASSED = 'passed its password storage check';
const FIELD = /<input id="(baseUrl|q)"/;

/** A web process with these sites. A host alone stands for a site that passes. */
async function serving(sites, settings = {}) {
  const service = await startService(settings, { role: 'web' });
  for (const site of sites)
    await service.store.sites.insert(typeof site === 'string' ? aPassingSite(site, Date.now()) : site);
  await service.web.board.poll();
  async function open(path, typed = '') {
    const answer = await fetch(service.url + path + encodeURIComponent(typed));
    const page = await answer.text();
    const links = [...page.matchAll(/href="(\/status\/[^"]+)"/g)].map(([, link]) => link);
    return { status: answer.status, page, links, listed: links.map((link) => link.slice('/status/'.length)) };
  }
  return { service, open };
}

it('finds a site however its address is typed, on every public route', async () => {
  const { service, open } = await serving(['shop.example', 'other.example']);
  const missed = [];
  for (const typed of [
    'shop.example:443',
    'shop.example:80',
    'shop.example:80?from=mail',
    'shop.example.',
    'shop.example.:443',
    'shop.example?from=mail',
    'shop.example#top',
    ' HTTPS://Shop.Example:443/sign-up?next=a@b ',
    'https://shop.example/two words',
    '//shop.example',
    '"shop.example"',
    '“shop.example”',
    '«shop.example»',
    '<https://shop.example>',
    '(shop.example),',
    'shop。example',
    'shop.example\u200b',
  ]) {
    const found = {
      status: (await open('/status/', typed)).page.includes(PASSED),
      form: (await open('/site/status?baseUrl=', typed)).page.includes(PASSED),
      search: (await open('/directory?q=', typed)).listed.join() === 'shop.example',
      badge: (await service.badge(encodeURIComponent(typed))).startsWith('A '),
    };
    for (const [route, isFound] of Object.entries(found)) if (!isFound) missed.push(`${route}: ${typed}`);
  }
  expect(missed).toEqual([]);
  expect((await open('/status/https://shop.example/sign-up')).page).toContain(PASSED);
  expect(await service.badge('shop.example:8443')).toBe('not confirmed');
});

it('keeps a site with HTTPS on port 80 apart from the one on the usual port', async () => {
  const odd = aPassingSite('odd.example:80', Date.now());
  const { service, open } = await serving([odd, 'shop.example']);
  const [link] = (await open('/directory?q=odd')).links;
  expect((await open(link)).page).toContain(PASSED);
  const { badgeUrl } = await (await service.owner()).register('https://shop.example:80');
  expect((await open(new URL(badgeUrl).pathname)).page).toContain('not confirmed');
});

it.each([
  ['www.shop.example', ['shop.example', 'my.shop.example']],
  ['login.eu.shop.example', ['shop.example']],
  ['shop.example:8443', ['shop.example']],
  ['login.bank.example', ['www.bank.example']],
  ['bank', ['www.bank.example']],
  ['my shop', ['myshop.test']],
  ['BÜCH', ['xn--bcher-kva.example']],
  ['ücher.ex', ['xn--bcher-kva.example']],
  ['"192.0."', ['192.0.2.1']],
])('offers for %s the sites that match, in a look-up and in a search', async (typed, hosts) => {
  const { open } = await serving([
    ...['shop.example', 'my.shop.example', 'myshop.test', 'www.bank.example'],
    ...['xn--bcher-kva.example', '192.0.2.1'],
    aProvenSite('eu.shop.example'),
    aPassingSite('bank.example', Date.now() - 4 * DAY),
  ]);
  for (const path of ['/site/status?baseUrl=', '/directory?q='])
    expect((await open(path, typed)).listed, path).toEqual(hosts);
});

it('puts the very site that was searched for first, and lists it once', async () => {
  const others = Array.from({ length: 60 }, (_, index) => `a${100 + index}t.example`);
  const { open } = await serving([...others, 't.example']);
  const first = await open('/directory?q=t.example');
  const second = await open(/rel="next" href="([^"]+)"/.exec(first.page)[1].replaceAll('&amp;', '&'));
  expect([...first.listed, ...second.listed]).toEqual(['t.example', ...others]);

  const { listed, page } = await open('/status/example');
  expect(listed).toEqual(others.slice(0, 5));
  expect(page).toContain('href="/directory?q=example"');
});

it('shows an international name in Unicode beside its punycode', async () => {
  const { open } = await serving(['xn--bcher-kva.example:8443']);
  for (const path of ['/directory', '/status/bücher.example:8443', '/status/www.bücher.example:8443']) {
    const text = (await open(path)).page.replace(/<[^>]+>/g, '');
    expect(text, path).toContain('xn--bcher-kva.example:8443 (bücher.example:8443)');
  }
});

it.each(['', '/passwords'])('has the field to try again at every dead end under "%s/"', async (base) => {
  const { open } = await serving(['shop.example'], { BASE_URL: `http://localhost${base}` });
  for (const [path, status] of [
    ['/status/unknown.example', 200],
    ['/status', 200],
    ['/site/status?baseUrl=', 200],
    ['/site/status?baseUrl=me@shop.example', 404],
    ['/status/%22%3E%3Cscript%3E', 404],
    ['/status/100%', 404],
    ['/status/%E0%A4', 404],
    [`/status/${'a'.repeat(3000)}`, 404],
    ['/directory?q=100%', 200],
    ['/directory?after=zzz', 200],
  ]) {
    const answer = await open(base + path);
    expect([answer.status, FIELD.test(answer.page)], path).toEqual([status, true]);
    expect(answer.page).not.toContain('"><script>');
  }
});

it('answers an address that cannot be read with a page, and with a problem only in the API', async () => {
  const { service, open } = await serving([]);
  for (const path of ['/100%', '/docs/%ff', `/sites/${'a'.repeat(3000)}`])
    expect(await open(path), path).toMatchObject({ status: 404, page: expect.stringContaining('<h1>') });
  expect(JSON.parse((await open('/api/v1/sites/100%')).page)).toMatchObject({ status: 400 });
  expect(await service.badge('100%')).toBe('not confirmed');
});

it('says past the end of the directory that the list has ended, and not that it is empty', async () => {
  const { open } = await serving(['shop.example']);
  for (const path of ['/directory?after=zzz', '/directory?q=shop&after=zzz']) {
    const { page } = await open(path);
    expect(page).not.toMatch(/No site is confirmed|No confirmed site/);
    expect(page).toMatch(/The list ends before this page.+First page/s);
  }
});

it('shows the same bytes around a failing, hidden, paused or expired site as where there is none', async () => {
  const now = Date.now();
  async function viewWith(...sites) {
    const { open } = await serving([aPassingSite('my.shop.example', now), ...sites]);
    const names = [
      'shop.example',
      'shop.example:443',
      'www.shop.example',
      'login.shop.example',
      'shop',
      'sh op',
    ];
    return Promise.all(
      ['/status/', '/directory?q='].flatMap((path) => names.map((name) => open(path, name))),
    );
  }
  const none = await viewWith();
  for (const site of [
    aProvenSite('shop.example', { standing: { outcome: 'failed', grade: 'F' } }),
    aPassingSite('shop.example', now, { published: false }),
    aPassingSite('shop.example', now, { paused: true }),
    aPassingSite('shop.example', now - 4 * DAY),
  ])
    expect(await viewWith(site)).toEqual(none);
});

it('offers no site that another process has just hidden', async () => {
  const site = aPassingSite('shop.example', Date.now());
  const { service, open } = await serving([site]);
  await service.web.board.stop();
  await service.store.sites.replace({ ...site, published: false, shown: null, revision: 2 });
  for (const path of ['/status/shop.example', '/directory?q=www.shop.example'])
    expect((await open(path)).listed, path).toEqual([]);
});
