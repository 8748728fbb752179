import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { expectWhole, RELEASED, recordsIn } from '../store/released.ts';
import { runCli } from '../support/cli.ts';
import { eventually } from '../support/eventually.ts';
import { inMongo } from '../support/mongo.ts';
import { STORAGE, startOwnerSite, startReceiver } from '../support/owner-site.ts';
import { serve } from '../support/serve.ts';
import { bothStores } from './stores.ts';

const { SQLite, MongoDB } = bothStores();

it.each(RELEASED)('opens the dump of $name whole in MongoDB', async (released) => {
  const env = MongoDB();
  expect(await runCli(['import'], { env, input: released.dump })).toMatchObject({ code: 0, stderr: '' });
  await expectWhole(released, env);
});

it('leaves MongoDB empty when a dump is cut at its very end', async () => {
  const env = MongoDB();
  const { code, stderr } = await runCli(['import'], { env, input: RELEASED[0].dump.slice(0, -10) });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/refused at line \d+/)]);
  expect(await inMongo(env.MONGODB_URL, (db) => db.collection('accounts').countDocuments())).toBe(0);
});

it('moves a service to MongoDB and back, with its tokens, secrets and ids working', async () => {
  const [server, receiver] = await Promise.all([startOwnerSite(), startReceiver()]);
  let service = await serve(SQLite());
  const owner = await service.owner();
  const site = await owner.add(server, { alertWebhookUrl: receiver.url });

  for (const [target, storage, event] of [
    [MongoDB(), STORAGE.md5, 'grade-dropped'],
    [SQLite(), STORAGE.strong, 'recovered'],
  ]) {
    expect(await service.kill('SIGTERM')).toBe(0);
    const dump = (await runCli(['export'], { env: service.env })).stdout;
    expect(await runCli(['import'], { env: target, input: dump })).toMatchObject({ code: 0, stderr: '' });
    expect(recordsIn((await runCli(['export'], { env: target })).stdout)).toEqual(recordsIn(dump));

    service = await serve({ ...target, PORT: service.env.PORT });
    server.storage = storage;
    await owner.checkNow(site);
    await eventually(() => expect(receiver.events().at(-1)).toBe(event));
    for (const { body, headers } of [server.posts.at(-1), receiver.calls.at(-1)]) {
      expect(new Webhook(site.signingSecret).verify(body, headers)).toEqual(JSON.parse(body));
    }
  }
  expect((await owner.history(site)).map(({ grade }) => grade)).toEqual(['A', 'F', 'B']);
});
