import { type Db, type IndexDescription, MongoServerError } from 'mongodb';
import { type CollectionName, type Collections, SCHEMA_VERSION } from '../records.js';
import { refuseNewerSchema } from '../store.js';
import { UPGRADED_COLLECTIONS, upgraded } from '../upgrade.js';
import { findAll, type Stored } from './documents.js';

// A partial index serves only a query that repeats its condition.
export const IS_TIME = { $gte: 0 };
export const IS_TEXT = { $gt: '' };

/** All that the public sees of a site. One index holds them, so passes are read without their documents. */
export const SHOWN_FIELDS = {
  host: 1,
  'shown.checkedAt': 1,
  'shown.expiresAt': 1,
  'shown.grade': 1,
  'shown.algorithm': 1,
  'shown.signInPath': 1,
} as const;

const INDEX_NOT_FOUND = 27;

const INDEXES: Record<string, IndexDescription[]> = {
  accounts: [{ key: { email: 1 }, unique: true }],
  credentials: [
    { key: { digest: 1 }, unique: true },
    { key: { subject: 1, _id: 1 } },
    { key: { expiresAt: 1 }, partialFilterExpression: { expiresAt: IS_TIME } },
  ],
  sites: [
    { key: { accountId: 1, baseUrl: 1 }, unique: true, partialFilterExpression: { baseUrl: IS_TEXT } },
    { key: { provenHost: 1 }, unique: true, partialFilterExpression: { provenHost: IS_TEXT } },
    { key: { accountId: 1, _id: 1 } },
    { key: { memberIds: 1, _id: 1 }, partialFilterExpression: { memberIds: IS_TEXT } },
    { key: { 'invitations.email': 1, _id: 1 }, partialFilterExpression: { 'invitations.email': IS_TEXT } },
    { key: { changedAt: 1, host: 1 } },
    { key: { dueAt: 1, accountId: 1 }, partialFilterExpression: { dueAt: IS_TIME } },
    {
      key: SHOWN_FIELDS,
      name: 'passes',
      partialFilterExpression: { 'shown.checkedAt': IS_TIME },
    },
    { key: { 'pass.expiresAt': 1 }, partialFilterExpression: { 'pass.expiresAt': IS_TIME } },
    { key: { removedAt: 1 }, partialFilterExpression: { removedAt: IS_TIME } },
    { key: { revision: 1 }, name: 'outbox', partialFilterExpression: { outbox: { $type: 'object' } } },
  ],
  checks: [{ key: { siteId: 1, _id: 1 } }, { key: { checkedAt: 1 } }],
  alerts: [
    { key: { siteId: 1, _id: 1 } },
    { key: { channel: 1, dueAt: 1 }, name: 'due', partialFilterExpression: { dueAt: IS_TIME } },
    { key: { settledAt: 1 }, partialFilterExpression: { settledAt: IS_TIME } },
  ],
  counters: [{ key: { resetAt: 1 } }],
};

async function upgradeRecords(db: Db, collection: CollectionName, checkIntervalMs: number): Promise<void> {
  const documents = db.collection<Stored>(collection);
  for (let after: string | undefined = ''; after !== undefined; ) {
    const batch = { sort: { _id: 1 }, limit: 500 } as const;
    const records: Collections[CollectionName][] = await findAll(documents, { _id: { $gt: after } }, batch);
    const updates = records.flatMap((record) => {
      const { id, ...fields } = upgraded(collection, record, checkIntervalMs);
      const added = Object.keys(fields).find((name) => !(name in record));
      if (!added) return [];
      // Another process may have finished first, and since have written to this record or deleted it.
      const filter = { _id: id, [added]: { $exists: false }, removedAt: { $exists: false } };
      return { updateOne: { filter, update: { $set: fields } } };
    });
    if (updates.length > 0) await documents.bulkWrite(updates, { ordered: false });
    after = records.at(-1)?.id;
  }
}

/** The index of passes in schema 1. A new database never had it, and another process may have dropped it. */
async function dropOldIndex(db: Db): Promise<void> {
  try {
    await db.collection('sites').dropIndex('shown');
  } catch (error) {
    if (!(error instanceof MongoServerError && error.code === INDEX_NOT_FOUND)) throw error;
  }
}

/** Safe to run from many processes at once, and again after a crash: the version is written last. */
export async function migrate(db: Db, checkIntervalMs: number): Promise<void> {
  const meta = db.collection<Stored>('meta');
  const version: number = (await meta.findOne({ _id: 'schemaVersion' }))?.value ?? 0;
  refuseNewerSchema(version, `The MongoDB database "${db.databaseName}"`);
  if (version === SCHEMA_VERSION) return;
  for (const collection of UPGRADED_COLLECTIONS) await upgradeRecords(db, collection, checkIntervalMs);
  await Promise.all(
    Object.entries(INDEXES).map(([name, indexes]) => db.collection(name).createIndexes(indexes)),
  );
  await dropOldIndex(db);
  await meta.updateOne({ _id: 'schemaVersion' }, { $max: { value: SCHEMA_VERSION } }, { upsert: true });
}
