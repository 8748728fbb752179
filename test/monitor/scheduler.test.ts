import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { publicNetworkFor } from '../support/named-sites.ts';
import { STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { aCheck, anAlert, aPassingSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

const many = (count, storage) => Promise.all(Array.from({ length: count }, () => startOwnerSite(storage)));

/** Holds the site's answers back until the returned function is called. */
function holdAnswers(server) {
  const { storage } = server;
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  server.storage = (password) => released.then(() => storage(password));
  return release;
}

it('checks a healthy site while forty others hang', async () => {
  const service = await startService({}, { network: { deadlineMs: HOUR } });
  const owner = await service.owner();
  const hanging = await many(40, STORAGE.hanging);
  for (const server of hanging) await owner.prove(server);
  await owner.latest(await owner.prove(await startOwnerSite()), { outcome: 'passed' });
  await eventually(() => expect(hanging.map(({ posts }) => posts.length)).toEqual(Array(40).fill(1)));
  await Promise.all(hanging.map((server) => server.close()));
});

it("checks one account's site ahead of another's long queue of costly ones", async () => {
  const web = await startService({}, { role: 'web' });
  const [greedy, modest] = [await web.owner('greedy@example.com'), await web.owner()];
  for (const server of await many(40, STORAGE.strong)) await greedy.prove(server);
  const site = await modest.prove(await startOwnerSite());
  await startService(web.env, { role: 'worker' });
  await modest.latest(site, { outcome: 'passed' });
  const checked = (await greedy.get('/sites')).items.filter(({ latestCheck }) => latestCheck);
  expect(checked.length).toBeLessThan(16);
});

it('keeps one pending "check now", however often it is pressed', async () => {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  const owner = await service.owner();
  const release = holdAnswers(server);
  const site = await owner.prove(server);
  await eventually(() => expect(server.posts).toHaveLength(1));
  for (let count = 0; count < 10; count += 1) await owner.call('POST', `/sites/${site.id}/checks`);
  release();
  await owner.settled(site);
  expect(await owner.history(site)).toHaveLength(2);
});

it('gives no pass to a new endpoint for a check of the old one', async () => {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  const owner = await service.owner();
  const site = await owner.add(server);
  const release = holdAnswers(server);
  const old = server.storage;
  server.posts.length = 0;
  server.storage = (password) => (server.posts.at(-1).path === '/new' ? 404 : old(password));
  await owner.call('POST', `/sites/${site.id}/checks`);
  await eventually(() => expect(server.posts).toHaveLength(1));

  const { body } = await owner.call('PATCH', `/sites/${site.id}`, { endpointPath: '/new' });
  expect(body).toMatchObject({ confirmed: false, latestCheck: null });
  await owner.latest(site, { outcome: 'unreachable' });
  release();
  await eventually(() => expect(service.logged.join()).toContain('check discarded'));
  expect(await service.badge(server.host)).toBe('not confirmed');
});

it('hands back a check that it cannot finish when it stops, and records nothing of it', async () => {
  const [first, server] = await Promise.all([
    startService({ CHECK_LEASE: '1h' }),
    startOwnerSite(STORAGE.hanging),
  ]);
  const site = await (await first.owner()).prove(server);
  await eventually(() => expect(server.posts).toHaveLength(1));
  await first.stop();
  server.storage = STORAGE.modest;
  const owner = await (await startService(first.env)).owner();
  await owner.latest(site);
  expect(await owner.history(site)).toMatchObject([{ outcome: 'passed' }]);
});

it('gives each site one check after long downtime, and shows no pass until then', async () => {
  const [first, server] = await Promise.all([startService(), startOwnerSite()]);
  const site = await (await first.owner()).add(server);
  await first.stop();
  const release = holdAnswers(server);
  const later = await startService(first.env, { time: { ahead: 30 * DAY } });
  const owner = await later.owner();
  expect(await later.badge(server.host)).toBe('not confirmed');
  release();
  await eventually(async () => expect(await later.badge(server.host)).toMatch(/^B /));
  expect(Date.parse((await owner.settled(site)).nextCheckAt)).toBeGreaterThan(later.clock() + 11 * HOUR);
  expect(await owner.history(site)).toHaveLength(2);
});

it('follows a shortened interval without waiting out the old one', async () => {
  const [first, server] = await Promise.all([startService({ CHECK_INTERVAL: '30d' }), startOwnerSite()]);
  const site = await (await first.owner()).add(server);
  await first.stop();
  const owner = await (await startService({ ...first.env, CHECK_INTERVAL: '1s' })).owner();
  await eventually(async () => expect((await owner.history(site)).length).toBeGreaterThan(1));
});

it('notices a salt that repeats across runs', async () => {
  const salts = Array.from({ length: 6 }, () => bcrypt.genSaltSync(7));
  const server = await startOwnerSite((password) => bcrypt.hash(password, salts[server.posts.length % 6]));
  const owner = await (await startService()).owner();
  const site = await owner.add(server);
  await owner.latest(site, { grade: 'B' });
  expect((await owner.checkNow(site)).grade).toBe('D');
});

describe('bounds', () => {
  it("puts off an account's checks once it has used its hashing time, until the next day", async () => {
    const [service, server] = await Promise.all([
      startService({ HASHING_BUDGET: '1s', CHECK_INTERVAL: '1h' }),
      startOwnerSite(),
    ]);
    const owner = await service.owner();
    const site = await owner.add(server);
    expect((await service.hashingBudget.spend(owner.account.id, 1000)).total).toBeGreaterThan(1000);
    const refused = await owner.call('POST', `/sites/${site.id}/checks`);
    expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true]);

    service.time.ahead += 2 * HOUR;
    await eventually(async () =>
      expect(await service.metrics()).toContain('postponed_total{reason="budget"} 1'),
    );
    expect(await owner.history(site)).toHaveLength(1);
    await service.nextScheduledCheck(site);
  });

  it('puts off a check at an address that has had its share, and blames nobody', async () => {
    const server = await startOwnerSite();
    const service = await startService(
      { ADDRESS_RATE_LIMIT: '10' },
      { network: await publicNetworkFor(server) },
    );
    const owner = await service.owner();
    const site = await owner.add(Object.assign(server, { url: 'https://site.example' }));
    await owner.checkNow(site);
    expect(server.posts.length + server.looks - 1).toBe(10);
    expect(await owner.history(site)).toMatchObject([{ outcome: 'passed' }]);
  });
});

describe("the service's own network", () => {
  it('blames no site and alerts nobody while no connection opens', async () => {
    const service = await startService();
    const owner = await service.owner();
    const servers = await many(5);
    const sites = await Promise.all(servers.map((server) => owner.add(server)));
    await Promise.all(servers.map((server) => server.close()));

    for (let round = 1; round <= 4; round += 1) {
      service.time.ahead += round === 1 ? 2 * DAY : HOUR;
      await eventually(async () =>
        expect(await service.metrics()).toContain(`{reason="network"} ${round * 5}\n`),
      );
    }
    expect(await service.metrics()).toContain('own_network_down 1');
    for (const site of sites) {
      expect([await owner.history(site), await owner.alerts(site)]).toMatchObject([
        [{ outcome: 'passed' }],
        [],
      ]);
    }

    await Promise.all(servers.slice(1).map((server) => server.reopen()));
    service.time.ahead += HOUR;
    await owner.latest(sites[0], { outcome: 'unreachable' });
    expect(await service.metrics()).toContain('own_network_down 0');
  });

  it('asks the canary, when there are too few sites to compare', async () => {
    const [server, canary] = await many(2);
    const service = await startService({ CANARY_URL: canary.url });
    const site = await (await service.owner()).add(server);
    await Promise.all([server.close(), canary.close()]);
    service.time.ahead += 2 * DAY;
    await eventually(async () => expect(await service.metrics()).toContain('{reason="network"} 1'));
    await canary.reopen();
    expect((await service.nextScheduledCheck(site)).outcome).toBe('unreachable');
  });
});

it('prunes old history, delivered alerts, expired links and tombstones, and nothing else', async () => {
  const web = await startService({}, { role: 'web' });
  const { store, credentials } = web;
  const now = Date.now();
  const [site, removed] = [aPassingSite('a.example', now), aPassingSite('b.example', now)];
  await store.bulk.write('sites', [site, removed]);
  await store.sites.remove(removed.id, now - HOUR);
  const recent = aCheck(site.id, now - 399 * DAY);
  const old = Array.from({ length: 700 }, (_, index) => aCheck(site.id, now - 401 * DAY - index));
  await store.bulk.write('checks', [...old, recent, aCheck(removed.id, now)]);
  const waiting = anAlert(site, now - 40 * DAY, { dueAt: now + DAY });
  await store.bulk.write('alerts', [
    waiting,
    anAlert(site, 1, { state: 'delivered', dueAt: null, settledAt: now - 31 * DAY }),
  ]);
  await credentials.issue('sign-in-link', 'subject', '');
  await credentials.issue('api-token', 'subject', 'kept');

  await startService(web.env, { role: 'worker', time: { ahead: HOUR } });
  await eventually(async () => {
    expect(await store.checks.ofSite(site.id, { limit: 9 })).toEqual([recent]);
    expect(await store.checks.ofSite(removed.id, { limit: 9 })).toEqual([]);
    expect(await store.alerts.ofSite(site.id, { limit: 9 })).toEqual([waiting]);
    expect(await store.credentials.ofSubject('subject')).toMatchObject([{ label: 'kept' }]);
    expect(await store.sites.tombstones(now, 9)).toEqual([]);
  });
});
