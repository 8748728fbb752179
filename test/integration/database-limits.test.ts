import { MongoClient } from 'mongodb';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.ts';
import { startMongod } from '../support/mongo.ts';
import { SECRET_KEY } from '../support/serve.ts';
import { startService } from '../support/service.ts';

let mongod;
beforeAll(async () => {
  mongod = await startMongod();
  return () => mongod.stop();
});

it('uses `saltedhashed` for a URL with a slash in its options, unless `test` holds the data', async () => {
  const server = `mongodb://127.0.0.1:${mongod.instanceInfo.port}`;
  const client = new MongoClient(server);
  onTestFinished(() => client.close());
  const signUp = (email, rest) =>
    runCli(['token', 'create', '--email', email], { env: { MONGODB_URL: server + rest, SECRET_KEY } });
  const emailsIn = (name) => client.db(name).collection('accounts').distinct('email');

  expect(await signUp('a@example.com', '?appName=a/b')).toMatchObject({ code: 0, stderr: '' });
  await signUp('b@example.com', '/test');
  expect((await signUp('c@example.com', '?appName=a/b')).stderr).toContain('put /test before');
  expect(await signUp('d@example.com', '/?appName=a/b')).toMatchObject({ code: 0, stderr: '' });
  expect(await emailsIn('saltedhashed')).toEqual(['a@example.com', 'd@example.com']);
  expect(await emailsIn('test')).toEqual(['b@example.com', 'c@example.com']);
});

it('gives up on a frozen MongoDB by its own deadline, for reads, writes and pages', async () => {
  const service = await startService({ MONGODB_URL: mongod.newDatabaseUrl(), SECRET_KEY }, { role: 'web' });
  const owner = await service.owner();
  const { mongodProcess } = mongod.instanceInfo.instance;
  mongodProcess.kill('SIGSTOP');
  onTestFinished(() => mongodProcess.kill('SIGCONT'));

  const replies = await Promise.all([
    owner.call('GET', '/sites'),
    owner.call('POST', '/sites', { baseUrl: 'shop.example', endpointPath: '/hash' }),
    fetch(`${service.url}/directory`),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([503, 503, 503]);
  const failures = service.logged.filter((line) => line.includes('request failed'));
  expect(failures).toEqual(Array(3).fill(expect.stringContaining('no answer within 9 s')));

  mongodProcess.kill('SIGCONT');
  expect((await owner.call('GET', '/sites')).status).toBe(200);
});
