import { describe, expect, it } from 'vitest';
import { openMongo } from '../../src/store/mongo/open.ts';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { storeContract } from '../store/contract.ts';
import { tellTheStory } from '../story.ts';
import { runCli } from '../support/cli.ts';
import { freePort } from '../support/loopback.ts';
import { inMongo } from '../support/mongo.ts';
import { bothStores } from './stores.ts';

const { MongoDB } = bothStores();
const makeToken = (env) => runCli(['token', 'create', '--email', 'owner@example.com'], { env });

describe('the contract', () => storeContract(() => openMongo(MongoDB().MONGODB_URL)));

it('checks a site, survives a restart, and takes the pass away for MD5', () => tellTheStory(MongoDB()));

it('records its schema version, and refuses a newer one', async () => {
  const env = MongoDB();
  expect((await makeToken(env)).code).toBe(0);
  const before = await inMongo(env.MONGODB_URL, (db) =>
    db.collection('meta').findOneAndUpdate({ _id: 'schemaVersion' }, { $inc: { value: 1 } }),
  );
  expect(before.value).toBe(SCHEMA_VERSION);
  const { code, stderr } = await runCli(['serve'], { env });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(`schema version ${SCHEMA_VERSION + 1}.*newer SaltedHashed`),
  ]);
});

it('lets several processes set up one new database at once', async () => {
  const env = MongoDB();
  const runs = await Promise.all([makeToken(env), makeToken(env), makeToken(env)]);
  expect(runs).toMatchObject(Array(3).fill({ code: 0, stderr: '' }));
  expect(await inMongo(env.MONGODB_URL, (db) => db.collection('accounts').countDocuments())).toBe(1);
});

it('does not start with a key that does not fit', async () => {
  const env = MongoDB();
  await makeToken(env);
  const { code, stderr } = await runCli(['serve'], { env: { ...env, SECRET_KEY: 'x'.repeat(32) } });
  expect([code, stderr]).toEqual([2, expect.stringContaining('SECRET_KEY does not fit')]);
});

it('names the setting, and not its password, when no database answers', async () => {
  const MONGODB_URL = `mongodb://user:hunter2@127.0.0.1:${await freePort()}/db`;
  const { code, stderr } = await runCli(['serve'], { env: { ...MongoDB(), MONGODB_URL } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('MONGODB_URL does not lead to a database')]);
  expect(stderr).not.toContain('hunter2');
});
