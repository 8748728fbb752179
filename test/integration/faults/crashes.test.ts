import { describe, expect, it } from 'vitest';
import { eventually } from '../../support/eventually.ts';
import { POSTS_IN_A_CHECK, STORAGE, startOwnerSite, startReceiver } from '../../support/owner-site.ts';
import { serve } from '../../support/serve.ts';
import { bothStores } from '../stores.ts';

const DIE_BEFORE_FILING = `--import ${new URL('die-before-filing.mjs', import.meta.url)}`;

describe.each(Object.entries(bothStores()))('on %s', (_store, newStore) => {
  async function passingSite(more = {}) {
    const settings = { ...newStore(), CHECK_LEASE: '2s' };
    const [web, worker, server, receiver] = await Promise.all([
      serve(settings, { role: 'web' }),
      serve({ ...settings, ...more }, { role: 'worker' }),
      startOwnerSite(),
      startReceiver(),
    ]);
    const owner = await web.owner();
    const site = await owner.add(server, { alertWebhookUrl: receiver.url });
    const outcomes = async () => (await owner.history(site)).map(({ outcome }) => outcome);
    return {
      ...{ web, worker, server, receiver, owner, site, outcomes },
      newWorker: () => serve(settings, { role: 'worker' }),
      async checkWith(storage) {
        server.storage = storage;
        const posts = server.posts.length;
        expect((await owner.call('POST', `/sites/${site.id}/checks`)).status).toBe(202);
        await eventually(() => expect(server.posts.length).toBeGreaterThan(posts));
      },
      delivered: () =>
        eventually(async () => {
          const alerts = await owner.alerts(site);
          expect(alerts).toMatchObject(Array(2).fill({ event: 'grade-dropped', state: 'delivered' }));
        }),
    };
  }

  it('a check that kill -9 cut short is run again, and recorded once', async () => {
    const { worker, server, owner, site, checkWith, newWorker, outcomes } = await passingSite();
    await checkWith(STORAGE.hanging);
    await worker.kill('SIGKILL');
    server.storage = STORAGE.md5;
    await newWorker();
    expect((await owner.settled(site)).nextCheckAt).not.toBeNull();
    await eventually(async () => expect(await outcomes()).toEqual(['failed', 'passed']));
  });

  it('a kill -9 between recording and alerting loses neither the check nor the alert', async () => {
    const { web, worker, server, receiver, checkWith, newWorker, outcomes, delivered } = await passingSite({
      NODE_OPTIONS: DIE_BEFORE_FILING,
    });
    await checkWith(STORAGE.md5);
    await eventually(() => expect(worker.child.signalCode).toBe('SIGKILL'));
    await eventually(async () => expect(await web.badge(server.host)).toBe('not confirmed'));
    expect(receiver.calls).toEqual([]);

    const posts = server.posts.length;
    const next = await newWorker();
    await delivered();
    expect(receiver.events()).toEqual(['grade-dropped']);
    expect(next.stdout.match(/--- Mail for/g)).toHaveLength(1);
    expect(await outcomes()).toEqual(['failed', 'passed']);
    expect(server.posts).toHaveLength(posts);
  });

  it('an alert that kill -9 caught in flight is sent again under the same id', async () => {
    const { worker, receiver, checkWith, newWorker, delivered } = await passingSite();
    receiver.status = 'hang';
    await checkWith(STORAGE.md5);
    await eventually(() => expect(receiver.calls).toHaveLength(1));
    await worker.kill('SIGKILL');
    receiver.status = 200;
    await newWorker();
    await delivered();
    expect(receiver.events()).toEqual(['grade-dropped']);
    expect(new Set(receiver.calls.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  });

  it('a worker that stalled past its lease cannot bring back a pass', async () => {
    const { web, worker, server, owner, site, checkWith, newWorker, outcomes } = await passingSite({
      LOG_LEVEL: 'debug',
    });
    // The worker freezes with a sound last answer on its way, so it wakes up with a pass to record.
    const lastPost = server.posts.length + POSTS_IN_A_CHECK;
    await checkWith((password) => {
      if (server.posts.length === lastPost) worker.child.kill('SIGSTOP');
      return STORAGE.modest(password);
    });
    await eventually(() => expect(server.hashes).toHaveLength(lastPost));
    server.storage = STORAGE.md5;
    await newWorker();
    const newer = await owner.latest(site, { grade: 'F' });

    worker.child.kill('SIGCONT');
    await eventually(() => expect(worker.stderr).toMatch(/check (discarded|postponed)/));
    expect(await owner.latest(site)).toEqual(newer);
    expect(await outcomes()).toEqual(['failed', 'passed']);
    await eventually(async () => expect(await web.badge(server.host)).toBe('not confirmed'));
  });

  it('what the API acknowledged is there after kill -9', async () => {
    const first = await serve(newStore(), { role: 'web' });
    const owner = await first.owner();
    const acknowledged = [];
    const writers = [1, 2, 3, 4].map(async (writer) => {
      for (let n = 0; n < 24; n += 1) {
        acknowledged.push((await owner.register(`https://s${writer}-${n}.example`)).id);
        if (acknowledged.length === 40) first.child.kill('SIGKILL');
      }
    });
    expect((await Promise.allSettled(writers)).map(({ status }) => status)).toContain('rejected');
    await first.kill('SIGKILL');
    await serve(first.env, { role: 'web' });
    const { items } = await owner.get('/sites?limit=100');
    expect(acknowledged.length).toBeGreaterThanOrEqual(40);
    expect(items.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  });

  it('a pass runs out while no worker lives', async () => {
    const settings = { ...newStore(), CHECK_INTERVAL: '3s' };
    const [web, worker, server] = await Promise.all([
      serve(settings, { role: 'web' }),
      serve(settings, { role: 'worker' }),
      startOwnerSite(),
    ]);
    const owner = await web.owner();
    const site = await owner.add(server);
    await eventually(async () => expect(await web.badge(server.host)).toMatch(/^B /));
    await worker.kill('SIGKILL');
    await eventually(async () => {
      const { checkedAt } = await owner.latest(site, { outcome: 'passed' });
      expect(Date.now() - Date.parse(checkedAt)).toBeGreaterThan(9000);
    });
    expect(await web.badge(server.host)).toBe('not confirmed');
  });
});
