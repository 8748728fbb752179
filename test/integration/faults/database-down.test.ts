import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../../support/eventually.ts';
import { startMongod } from '../../support/mongo.ts';
import { STORAGE, startOwnerSite } from '../../support/owner-site.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { SECRET_KEY, serve } from '../../support/serve.ts';

const statusOf = async (url) => (await fetch(url)).status;
const becomes = (read, expected) => eventually(async () => expect(await read()).toEqual(expected), 100_000);

/** Each takes a mongod away, and returns the way to bring it back. */
const OUTAGES = {
  async killed(mongod) {
    const { port, dbPath, instance } = mongod.instanceInfo;
    const exited = once(instance.mongodProcess, 'exit');
    instance.mongodProcess.kill('SIGKILL');
    await exited;
    return async () => {
      const again = await startMongod({ instance: { port, dbPath, portGeneration: false } });
      onTestFinished(() => again.stop());
    };
  },
  frozen(mongod) {
    const { mongodProcess } = mongod.instanceInfo.instance;
    mongodProcess.kill('SIGSTOP');
    onTestFinished(() => mongodProcess.kill('SIGCONT'));
    return () => mongodProcess.kill('SIGCONT');
  },
};

it.each(Object.keys(OUTAGES))('shows no pass while MongoDB is %s, and then carries on', async (outage) => {
  const mongod = await startMongod({ instance: { dbPath: scratchFolder() } });
  onTestFinished(() => mongod.stop());
  const settings = { MONGODB_URL: mongod.newDatabaseUrl(), SECRET_KEY, CHECK_LEASE: '4s' };
  const [web, worker, sound, breaking] = await Promise.all([
    serve(settings, { role: 'web' }),
    serve(settings, { role: 'worker' }),
    startOwnerSite(),
    startOwnerSite(),
  ]);
  const owner = await web.owner();
  await owner.add(sound);
  const site = await owner.add(breaking);
  await becomes(() => web.badge(sound.host), expect.stringMatching(/^B /));

  // The database goes while a check is running, which then has a failure to record.
  let away;
  breaking.storage = async (password) => {
    away ??= OUTAGES[outage](mongod);
    await away;
    return STORAGE.md5(password);
  };
  expect((await owner.call('POST', `/sites/${site.id}/checks`)).status).toBe(202);
  await eventually(() => expect(away).toBeDefined());
  const bringBack = await away;

  await sleep(5000);
  expect([await web.ready(), await worker.ready()]).toEqual([503, 503]);
  expect([await statusOf(`${web.url}/healthz`), await statusOf(`${web.url}/metrics`)]).toEqual([200, 200]);
  expect(await web.badge(sound.host)).toBe('not confirmed');
  const [refused, page] = await Promise.all([
    owner.call('POST', '/sites', { baseUrl: 'https://new.example', endpointPath: '/hash' }),
    statusOf(`${web.url}/status/${sound.host}`),
  ]);
  expect([refused.status, page]).toEqual([503, 503]);

  await bringBack();
  await becomes(async () => [await web.ready(), await worker.ready()], [200, 200]);
  await becomes(
    () => owner.history(site),
    [expect.objectContaining({ grade: 'F' }), expect.objectContaining({ grade: 'B' })],
  );
  await becomes(() => owner.alerts(site), [expect.objectContaining({ state: 'delivered' })]);
  await becomes(() => web.badge(breaking.host), 'not confirmed');
  await becomes(() => web.badge(sound.host), expect.stringMatching(/^B /));
});

it('refuses writes while the SQLite file cannot grow, loses none, and then carries on', async () => {
  const [service, server] = await Promise.all([
    serve({ DATA_DIR: scratchFolder(), CHECK_LEASE: '2s' }),
    startOwnerSite(),
  ]);
  const limitFiles = (bytes) => execFileSync('prlimit', [`--pid=${service.child.pid}`, `--fsize=${bytes}:`]);
  const owner = await service.owner();
  const site = await owner.add(server);

  limitFiles(1_500_000);
  const acknowledged = [site.id];
  let reply;
  do {
    const baseUrl = `https://s${acknowledged.length}.example`;
    reply = await owner.call('POST', '/sites', { baseUrl, endpointPath: '/hash' });
  } while (reply.status === 201 && acknowledged.push(reply.body.id));
  expect(acknowledged.length).toBeGreaterThan(1);
  expect(reply).toMatchObject({ status: 503, body: { status: 503 } });
  expect([await service.ready(), await statusOf(`${service.url}/healthz`)]).toEqual([503, 200]);
  expect(await service.badge(server.host)).toMatch(/^B /);

  // There is room for a check to start, and none for its result.
  limitFiles('unlimited');
  await becomes(service.ready, 200);
  server.storage = (password) => {
    limitFiles(1);
    return STORAGE.md5(password);
  };
  await owner.call('POST', `/sites/${site.id}/checks`);
  await eventually(() => expect(service.stderr).toContain('check could not be recorded'));
  expect(await service.ready()).toBe(503);

  server.storage = STORAGE.md5;
  limitFiles('unlimited');
  await owner.latest(site, { grade: 'F' });
  await becomes(service.ready, 200);
  expect(await service.badge(server.host)).toBe('not confirmed');

  await service.kill('SIGKILL');
  await serve(service.env);
  expect((await owner.get('/sites?limit=100')).items.map(({ id }) => id)).toEqual(acknowledged);
  expect(await owner.history(site)).toMatchObject([{ grade: 'F' }, { grade: 'B' }]);
});
