import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, it } from 'vitest';
import { apiClient } from '../../support/api-client.ts';
import { eventually } from '../../support/eventually.ts';
import { inMongo, startReplicaSet } from '../../support/mongo.ts';
import { POSTS_IN_A_CHECK, STORAGE, startOwnerSite, startReceiver } from '../../support/owner-site.ts';
import { SECRET_KEY, serve } from '../../support/serve.ts';

let replicaSet;
beforeAll(async () => {
  replicaSet = await startReplicaSet();
  return () => replicaSet.stop();
});

function cluster(more = {}) {
  const settings = { MONGODB_URL: replicaSet.newDatabaseUrl(), SECRET_KEY, ...more };
  const start = (role, count) => Promise.all(Array.from({ length: count }, () => serve(settings, { role })));
  return { url: settings.MONGODB_URL, start };
}

/** Proven sites that wait for their first check. */
async function dueSites(owner, count, storage, changes) {
  const sites = [];
  while (sites.length < count) {
    const server = await startOwnerSite(storage);
    sites.push({ server, ...(await owner.prove(server, changes)) });
  }
  return sites;
}

/** Sites that answer only once they are let through. */
function turnstile() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, storage: (password) => opened.then(() => STORAGE.modest(password)) };
}

async function expectOneCheckEach(owner, sites) {
  await eventually(async () => {
    for (const site of sites) expect(await owner.history(site)).toMatchObject([{ outcome: 'passed' }]);
  }, 120_000);
  for (const site of sites) expect((await owner.settled(site)).nextCheckAt).not.toBeNull();
}

async function recordedBy(worker) {
  const metrics = await (await fetch(`${worker.url}/metrics`)).text();
  return Number(/checks_total\{outcome="passed"\} (\d+)/.exec(metrics)[1]);
}

it('shares a sweep among workers, and checks and alerts once for each site', async () => {
  const { start } = cluster();
  const [[web], receiver] = await Promise.all([start('web', 1), startReceiver()]);
  const owner = await web.owner();
  const workers = await start('worker', 3);
  // Held back until every site is due, so that all three start from the same line.
  for (const { child } of workers) child.kill('SIGSTOP');
  const slowly = (password) => sleep(200).then(() => STORAGE.modest(password));
  const sites = await dueSites(owner, 60, slowly, { alertWebhookUrl: receiver.url });
  for (const { child } of workers) child.kill('SIGCONT');

  await expectOneCheckEach(owner, sites);
  expect(sites.map(({ server }) => server.posts.length)).toEqual(Array(60).fill(POSTS_IN_A_CHECK));
  const shares = await Promise.all(workers.map(recordedBy));
  expect(shares.reduce((sum, share) => sum + share)).toBe(60);
  expect(shares).not.toContain(0);

  for (const site of sites) {
    site.server.storage = STORAGE.md5;
    await owner.call('POST', `/sites/${site.id}/checks`);
  }
  await eventually(async () => {
    for (const site of sites) {
      expect(await owner.alerts(site)).toMatchObject(Array(2).fill({ state: 'delivered' }));
    }
  });
  expect(receiver.calls.map(({ json }) => json.site.id).sort()).toEqual(sites.map(({ id }) => id).sort());
});

it('shows a change on every web process five seconds later, even one that was frozen', async () => {
  const { start } = cluster();
  const [webs] = await Promise.all([start('web', 3), start('worker', 1)]);
  const [first, , frozen] = webs;
  const owner = await first.owner();
  const sites = await dueSites(owner, 3, STORAGE.modest);
  const badges = () => Promise.all(webs.flatMap((web) => sites.map(({ server }) => web.badge(server.host))));
  await eventually(async () => expect(await badges()).toEqual(Array(9).fill(expect.stringMatching(/^B /))));

  frozen.child.kill('SIGSTOP');
  const [broken, hidden, deleted] = sites;
  broken.server.storage = STORAGE.md5;
  await owner.checkNow(broken);
  await owner.call('PATCH', `/sites/${hidden.id}`, { published: false });
  await owner.call('DELETE', `/sites/${deleted.id}`);
  // The promise holds at any speed: a process that is behind shows no pass.
  await sleep(5000);
  const shown = badges();
  frozen.child.kill('SIGCONT');
  expect(await shown).toEqual(Array(9).fill('not confirmed'));
});

it("counts a client's writes across web processes", async () => {
  const webs = await cluster({ RATE_LIMIT: '6' }).start('web', 2);
  const { token } = await webs[0].owner();
  const replies = await Promise.all(
    Array.from({ length: 12 }, (_, n) =>
      apiClient(webs[n % 2].url, token).call('POST', '/sites', {
        baseUrl: `https://s${n}.example`,
        endpointPath: '/hash',
      }),
    ),
  );
  expect(replies.map(({ status }) => status).sort()).toEqual([...Array(6).fill(201), ...Array(6).fill(429)]);
});

it('finishes a sweep in which the primary steps down', async () => {
  const { url, start } = cluster({ CHECK_LEASE: '10s' });
  const [web] = await start('web', 1);
  const owner = await web.owner();
  const held = turnstile();
  const early = await dueSites(owner, 10, STORAGE.modest);
  const sites = [...early, ...(await dueSites(owner, 40, held.storage))];
  const workers = await start('worker', 2);
  const recorded = await Promise.all(early.map((site) => owner.latest(site)));

  const primary = () => inMongo(url, async (db) => (await db.command({ hello: 1 })).primary);
  const former = await primary();
  held.open();
  await inMongo(url, (db) => db.admin().command({ replSetStepDown: 60 }));
  expect(await primary()).not.toBe(former);

  await expectOneCheckEach(owner, sites);
  expect(await Promise.all(early.map((site) => owner.latest(site)))).toEqual(recorded);
  await eventually(async () => {
    for (const process of [web, ...workers]) expect(await process.ready()).toBe(200);
    for (const { server } of sites) expect(await web.badge(server.host)).toMatch(/^B /);
  });
  for (const site of sites) expect(await owner.alerts(site)).toEqual([]);
});
