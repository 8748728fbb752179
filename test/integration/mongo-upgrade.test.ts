import { expect, it, onTestFinished } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { toDocument } from '../../src/store/mongo/documents.ts';
import { openMongo } from '../../src/store/mongo/open.ts';
import { migrate } from '../../src/store/mongo/schema.ts';
import { expectAnyStepApplied, expectUpgraded, expectWhole, RELEASED, recordsIn } from '../store/released.ts';
import { inMongo } from '../support/mongo.ts';
import { bothStores } from './stores.ts';

const { MongoDB } = bothStores();
const [SCHEMA_1, SCHEMA_2] = RELEASED;

/** The release's records as it kept them in MongoDB, with the indexes that have since been replaced. */
async function releasedDatabase({ dump } = SCHEMA_1) {
  const env = MongoDB();
  await inMongo(env.MONGODB_URL, async (db) => {
    for (const { collection, record } of recordsIn(dump))
      await db.collection(collection).insertOne(toDocument(record));
    await db.collection('sites').insertOne({ _id: 'gone', host: 'gone.example', removedAt: 1 });
    await db
      .collection('sites')
      .createIndex(
        { host: 1, 'shown.checkedAt': 1, 'shown.grade': 1, 'shown.algorithm': 1 },
        { name: 'shown', partialFilterExpression: { 'shown.checkedAt': { $gte: 0 } } },
      );
    await db
      .collection('sites')
      .createIndex(
        { accountId: 1, baseUrl: 1 },
        { unique: true, partialFilterExpression: { baseUrl: { $gt: '' } } },
      );
    const { schemaVersion } = JSON.parse(dump.split('\n')[0]);
    await db.collection('meta').insertOne({ _id: 'schemaVersion', value: schemaVersion });
  });
  return env;
}

async function opened({ MONGODB_URL }, checkIntervalMs = DAY) {
  const store = await openMongo(MONGODB_URL, checkIntervalMs);
  onTestFinished(store.close);
  return store;
}

/** A migration that calls `interrupt` with the name of each collection, just before it rewrites it. */
function migrateWith({ MONGODB_URL }, interrupt) {
  return inMongo(MONGODB_URL, (db) => {
    const collection = db.collection.bind(db);
    db.collection = (name) => {
      const documents = collection(name);
      const bulkWrite = documents.bulkWrite.bind(documents);
      documents.bulkWrite = async (updates) => {
        await interrupt(name, () => bulkWrite(updates.slice(0, 1)));
        return bulkWrite(updates);
      };
      return documents;
    };
    return migrate(db, DAY);
  });
}

it('upgrades a database of the release, from several processes at once', async () => {
  const env = await releasedDatabase();
  const [store] = await Promise.all([opened(env, HOUR), opened(env, 30 * DAY), opened(env), opened(env)]);
  await expectUpgraded(store);
  await expectWhole(SCHEMA_1, env);
  expect(await inMongo(env.MONGODB_URL, (db) => db.collection('sites').indexExists('shown'))).toBe(false);
});

it('upgrades a database of schema 2, and drops its index of addresses', async () => {
  const env = await releasedDatabase(SCHEMA_2);
  await Promise.all([opened(env), opened(env)]);
  await expectWhole(SCHEMA_2, env);
  const indexes = await inMongo(env.MONGODB_URL, (db) => db.collection('sites').indexes());
  expect(indexes.filter(({ key }) => key.baseUrl).map(({ name }) => name)).toEqual(['address']);
});

it('applies a step that adds no field, as SQLite does', () =>
  expectAnyStepApplied(async () => opened(await releasedDatabase())));

it.each(['sites', 'alerts'])('finishes an upgrade that was cut short among the %s', async (where) => {
  const env = await releasedDatabase();
  const cutShort = migrateWith(env, async (name, writeOne) => {
    if (name !== where) return;
    await writeOne();
    throw new Error('killed');
  });
  await expect(cutShort).rejects.toThrow('killed');
  await expectUpgraded(await opened(env));
});

it('does not undo what a quicker process has written since its own upgrade', async () => {
  const env = await releasedDatabase();
  const [passing, other] = recordsIn(SCHEMA_1.dump)
    .filter(({ collection }) => collection === 'sites')
    .map(({ record }) => record.id);
  let store;
  await migrateWith(env, async () => {
    store = await opened(env);
    const site = await store.sites.get(passing);
    await store.sites.replace({ ...site, pass: null, shown: null, revision: site.revision + 1 });
    await store.sites.remove(await store.sites.get(other), 5, null);
  });
  expect(await store.sites.get(passing)).toMatchObject({ pass: null, shown: null });
  expect(await store.sites.countOfAccount((await store.sites.get(passing)).accountId)).toBe(3);
});
