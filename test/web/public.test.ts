import { expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { aPassingSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

/** All that the public can learn of a host, with its name taken out. */
async function publicViewOf({ url }, host) {
  const paths = [
    `/status/${host}`,
    `/site/status?baseUrl=http://${host}/`,
    `/site/badge?baseUrl=http://${host}`,
    `/directory?q=${host}`,
  ];
  const views = [...paths, ...['svg', 'png', 'json'].map((format) => `/badge/${host}.${format}`)].map(
    async (path) => {
      const answer = await fetch(url + path);
      const headers = [...answer.headers].filter(([name]) => !['date', 'content-length'].includes(name));
      return [answer.status, headers, (await answer.text()).replaceAll(host, 'HOST')];
    },
  );
  return Promise.all(views);
}

async function passingSite() {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  const owner = await service.owner();
  return { service, server, owner, site: await owner.add(server) };
}

const checkedWith =
  (storage) =>
  ({ server, owner, site }) => {
    server.storage = storage;
    return owner.checkNow(site);
  };

it.each([
  ['hidden', ({ owner, site }) => owner.call('PATCH', `/sites/${site.id}`, { published: false })],
  ['paused', ({ owner, site }) => owner.call('PATCH', `/sites/${site.id}`, { paused: true })],
  ['deleted', ({ owner, site }) => owner.call('DELETE', `/sites/${site.id}`)],
  ['suspended', ({ service, server }) => service.suspensions.suspendHost(server.host)],
  ['failing', checkedWith(STORAGE.md5)],
  ['unproven', checkedWith(STORAGE.opaque)],
  [
    'down for three intervals',
    async (world) => {
      await checkedWith(STORAGE.down)(world);
      expect(await world.service.badge(world.server.host)).toMatch(/^B /);
      world.service.time.ahead += 3 * DAY;
    },
  ],
])(
  'shows a site that is %s exactly as an unknown one, at once and on every route',
  async (_state, change) => {
    const world = await passingSite();
    const unknown = await publicViewOf(world.service, 'unknown.example');
    const passing = await publicViewOf(world.service, world.server.host);
    for (const [index, view] of passing.entries()) expect(view[2]).not.toEqual(unknown[index][2]);
    await change(world);
    expect(await publicViewOf(world.service, world.server.host)).toEqual(unknown);
  },
);

it('draws the badge in three formats, and makes caches ask again each time', async () => {
  const { service, server, owner, site } = await passingSite();
  const get = (format, headers) => fetch(`${service.url}/badge/${server.host}.${format}`, { headers });
  const svg = await get('svg');
  expect(await svg.text()).toContain('We store passwords securely');
  expect(svg.headers.get('cache-control')).toContain('no-cache');
  expect(Buffer.from(await (await get('png')).arrayBuffer()).toString('latin1', 1, 4)).toBe('PNG');
  expect(await (await get('json')).json()).toMatchObject({
    schemaVersion: 1,
    label: 'We store passwords securely',
  });
  expect((await get('gif')).status).toBe(404);

  const revalidate = () => get('svg', { 'if-none-match': `W/${svg.headers.get('etag')}` });
  expect((await revalidate()).status).toBe(304);
  await checkedWith(STORAGE.md5)({ server, owner, site });
  expect(await (await revalidate()).text()).not.toContain('securely');
});

it('shows the public no trace of an outage that the pass outlasts, and sets no cookie', async () => {
  const world = await passingSite();
  const before = await publicViewOf(world.service, world.server.host);
  await checkedWith(STORAGE.down)(world);
  expect(await publicViewOf(world.service, world.server.host)).toEqual(before);
  expect(JSON.stringify(before)).not.toMatch(/set-cookie|low-cost|m=4096/);
});

it('shows a failure that the worker recorded as a gap, with no reason', async () => {
  const world = await passingSite();
  for (const storage of [STORAGE.md5, STORAGE.modest]) await checkedWith(storage)(world);
  const page = await (await fetch(`${world.service.url}/status/${world.server.host}`)).text();
  expect(page).toContain('Not confirmed for part of the day');
  expect(page).not.toMatch(/md5|fast-hash/i);
});

it('marks a pass with verified sign-in everywhere, and never one without', async () => {
  const service = await startService({}, { role: 'web' });
  const plain = aPassingSite('plain.example', Date.now());
  const pass = { ...plain.pass, signInPath: '/login"><script>' };
  for (const site of [plain, aPassingSite('marked.example', Date.now(), { pass })])
    await service.store.sites.insert(site);
  await service.web.board.poll();

  const texts = async (host) => (await publicViewOf(service, host)).map(([, , text]) => text);
  const [status, , oldPng, directory, svg, png, json] = await texts('marked.example');
  for (const text of [status, directory, svg, json]) expect(text).toMatch(/sign-in verified/i);
  expect(status).toContain('accepts the password that the endpoint set, and no more');
  expect(status + svg + json + directory).not.toContain('/login');

  const without = await texts('plain.example');
  expect(without.join()).not.toMatch(/sign-in verified|test account/i);
  expect(without[0]).toContain('only for the code that the site’s test endpoint ran');
  expect([oldPng === png, without.includes(png)]).toEqual([true, false]);
});

it('lists confirmed sites in pages, and searches them', async () => {
  const { env, store } = await startService({}, { role: 'web' });
  const hosts = Array.from({ length: 60 }, (_, index) => `shop${100 + index}.example`);
  await store.bulk.write(
    'sites',
    [...hosts, 'xn--bcher-kva.example'].map((host) => aPassingSite(host, Date.now())),
  );
  // As after an import, which a running service is not told of.
  const { url } = await startService(env, { role: 'web' });
  const open = async (path) => {
    const page = await (await fetch(url + path)).text();
    const next = /rel="next" href="([^"]+)"/.exec(page)?.[1].replaceAll('&amp;', '&');
    return { page, next, listed: [...page.matchAll(/href="\/status\/([^"]+)"/g)].map(([, host]) => host) };
  };
  const first = await open('/directory?q=SHOP');
  const second = await open(first.next);
  expect([[...first.listed, ...second.listed], second.next]).toEqual([hosts, undefined]);
  expect((await open('/directory?q=https://Bücher.example/')).listed).toEqual(['xn--bcher-kva.example']);
  expect((await open('/directory?q="><script>')).page).not.toContain('"><script>');
  expect((await open('/status/BÜCHER.example')).page).toContain('passed its password storage check');
  expect((await fetch(`${url}/status/%3Cscript%3E`)).status).toBe(404);
});
