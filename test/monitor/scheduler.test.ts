import bcrypt from 'bcrypt';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import {
  holdAnswers,
  POSTS_IN_A_CHECK,
  STORAGE,
  startOwnerSite,
  startOwnerSites,
} from '../support/owner-site.ts';
import { aCheck, anAlert, aPassingSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

it("checks a healthy site while forty of another account's hang", async () => {
  const service = await startService({ HASHING_SLOTS: '1' }, { network: { deadlineMs: HOUR } });
  const [unlucky, owner] = [await service.owner('unlucky@example.com'), await service.owner()];
  const hanging = await startOwnerSites(40, STORAGE.hanging);
  for (const server of hanging) await unlucky.prove(server);
  await owner.latest(await owner.prove(await startOwnerSite()), { outcome: 'passed' });
  await eventually(() => expect(hanging.flatMap(({ posts }) => posts)).toHaveLength(16));
  await Promise.all(hanging.map((server) => server.close()));
});

it("checks one account's site ahead of another's long queue of costly ones", async () => {
  const web = await startService({ HASHING_SLOTS: '1' }, { role: 'web' });
  const [greedy, modest] = [await web.owner('greedy@example.com'), await web.owner()];
  const servers = [...(await startOwnerSites(40, STORAGE.md5)), await startOwnerSite(STORAGE.md5)];
  const sites = [];
  for (const server of servers) sites.push(await (server === servers.at(-1) ? modest : greedy).prove(server));
  const dueAt = Date.now() + HOUR;
  for (const [place, { id }] of sites.entries())
    await web.writer.change(id, (site) => ({ ...site, dueAt: dueAt + place }));

  // No check can end, so the worker stops claiming once it has enough in hand.
  const started = [];
  let finish;
  const finished = new Promise((resolve) => {
    finish = resolve;
  });
  const worker = await startService(web.env, { role: 'worker' });
  worker.suspensions.enforce = (site) => {
    started.push(site.id);
    return finished.then(() => site);
  };
  onTestFinished(() => finish());
  worker.advance(2 * HOUR);
  await eventually(() => expect(started).toContain(sites.at(-1).id));
  expect(started).toHaveLength(17);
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

it("forgets what the old endpoint's probes found", async () => {
  const server = await startOwnerSite((password) => STORAGE.modest(password.slice(0, 30)));
  const owner = await (await startService()).owner();
  const site = await owner.add(server);
  await owner.latest(site, { outcome: 'failed' });
  server.storage = (password) => (password.length > 50 ? 400 : STORAGE.modest(password));
  expect((await owner.checkNow(site)).outcome).toBe('failed');
  await owner.call('PATCH', `/sites/${site.id}`, { endpointPath: '/new' });
  expect((await owner.settled(site)).latestCheck.outcome).toBe('passed');
});

describe.each(['in the same process', 'in another process'])('what is acknowledged %s', (where) => {
  async function midCheck() {
    const [worker, server] = await Promise.all([startService({ CHECK_LEASE: '1h' }), startOwnerSite()]);
    const service = where.includes('same') ? worker : await startService(worker.env, { role: 'web' });
    const owner = await service.owner();
    const release = holdAnswers(server);
    const site = await owner.prove(server);
    const posted = (count) =>
      eventually(() => {
        worker.advance(0);
        expect(server.posts).toHaveLength(count);
      });
    await posted(1);
    const inHand = (count) =>
      eventually(async () => expect(await worker.metrics()).toContain(`checks_in_hand ${count}\n`));
    return { service, server, owner, site, release, posted, inHand };
  }

  it.each([
    ['a pause', ({ owner, site }) => owner.call('PATCH', `/sites/${site.id}`, { paused: true })],
    ['a deletion', ({ owner, site }) => owner.call('DELETE', `/sites/${site.id}`)],
    ['a suspension', ({ service, server }) => service.suspensions.suspendHost(server.host)],
  ])('sends no password after %s', async (_what, change) => {
    const world = await midCheck();
    await change(world);
    world.release();
    await world.inHand(0);
    expect(world.server.posts).toHaveLength(1);
  });

  it('leaves one check running after many changes of endpoint', async () => {
    const { owner, site, posted, inHand } = await midCheck();
    for (let count = 1; count <= 4; count += 1) {
      await owner.call('PATCH', `/sites/${site.id}`, { endpointPath: `/path${count}` });
      await posted(1 + count);
    }
    await inHand(1);
  });
});

it('renews the lease of a check that takes long', async () => {
  const [service, server] = await Promise.all([
    startService({ CHECK_LEASE: '2s' }),
    startOwnerSite(STORAGE.hanging),
  ]);
  const { id } = await (await service.owner()).prove(server);
  await eventually(() => expect(server.posts).toHaveLength(1));
  // From here on no worker can claim it again, so only a renewal can move the lease's end.
  service.store.schedule.claim = async () => undefined;
  const { lease, dueAt } = await service.store.sites.get(id);
  await eventually(async () => {
    const site = await service.store.sites.get(id);
    expect([site.lease, site.dueAt > dueAt]).toEqual([lease, true]);
  });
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
  const salts = Array.from({ length: POSTS_IN_A_CHECK }, () => bcrypt.genSaltSync(7));
  const server = await startOwnerSite((password) =>
    bcrypt.hash(password, salts[server.posts.length % POSTS_IN_A_CHECK]),
  );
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

    service.advance(2 * HOUR);
    await eventually(async () =>
      expect(await service.metrics()).toContain('postponed_total{reason="budget"}'),
    );
    expect(await owner.history(site)).toHaveLength(1);
    service.advance(DAY);
    await eventually(async () => expect(await owner.history(site)).toHaveLength(2));
  });

  it('keeps one entry for a dead endpoint, however often "check now" is pressed', async () => {
    const [service, server] = await Promise.all([startService(), startOwnerSite(STORAGE.down)]);
    const owner = await service.owner();
    const site = await owner.add(server);
    const scheduled = await service.nextScheduledCheck(site);
    for (let count = 0; count < 5; count += 1) await owner.checkNow(site);
    const latest = await owner.latest(site);
    await eventually(async () =>
      expect(await owner.history(site)).toMatchObject([latest, { id: scheduled.id }, {}]),
    );
  });

  it('keeps a hundred entries a day for "check now", whatever they find', async () => {
    const [service, server] = await Promise.all([startService(), startOwnerSite(STORAGE.md5)]);
    const owner = await service.owner();
    const site = await owner.add(server);
    await service.quota('requested-entries', 100, DAY).spend(site.id, 99);
    for (let count = 0; count < 4; count += 1) await owner.checkNow(site);
    await eventually(async () => expect(await owner.history(site)).toHaveLength(2));
  });

  it('serves badges while it deletes a long history', async () => {
    const { store, sites, url } = await startService({}, { role: 'web' });
    const site = aPassingSite('a.example', Date.now());
    await store.sites.insert(site);
    await store.bulk.write(
      'checks',
      Array.from({ length: 1000 }, (_, time) => aCheck(site.id, time)),
    );
    const { removeOfSite } = store.checks;
    const pieces = [];
    store.checks.removeOfSite = async (...args) => {
      pieces.push([await removeOfSite(...args), (await fetch(`${url}/badge/a.example.svg`)).status]);
      return pieces.at(-1)[0];
    };
    await sites.remove(site, { id: site.accountId });
    expect(pieces).toEqual([...Array(5).fill([200, 200]), [0, 200]]);
  });
});

it('prunes old history, delivered alerts, expired links and tombstones, and nothing else', async () => {
  const web = await startService({}, { role: 'web' });
  const { store, credentials } = web;
  const now = Date.now();
  const [site, removed] = [aPassingSite('a.example', now), aPassingSite('b.example', now)];
  await store.bulk.write('sites', [site, removed]);
  await store.sites.remove(removed, now - HOUR, null);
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
