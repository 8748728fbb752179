import { isDeepStrictEqual } from 'node:util';
import { type Db, type IndexDescription, MongoServerError } from 'mongodb';
import { type CollectionName, type Collections, SCHEMA_VERSION } from '../records.js';
import { refuseNewerSchema } from '../store.js';
import { collectionsChangedAfter, upgraded } from '../upgrade.js';
import { type Stored, toDocument, toRecord } from './documents.js';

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
/** Indexes of `sites` that earlier schemas had. */
const OLD_INDEXES = ['shown', 'accountId_1_baseUrl_1'];

const INDEXES: Record<string, IndexDescription[]> = {
  accounts: [
    { key: { email: 1 }, unique: true },
    { key: { closing: 1 }, partialFilterExpression: { closing: true } },
  ],
  credentials: [
    { key: { digest: 1 }, unique: true },
    { key: { subject: 1, _id: 1 } },
    { key: { expiresAt: 1 }, partialFilterExpression: { expiresAt: IS_TIME } },
  ],
  sites: [
    {
      key: { accountId: 1, baseUrl: 1 },
      name: 'address',
      unique: true,
      partialFilterExpression: { addressSetBy: 'owner' },
    },
    { key: { provenHost: 1 }, unique: true, partialFilterExpression: { provenHost: IS_TEXT } },
    { key: { accountId: 1, _id: 1 } },
    { key: { memberIds: 1, _id: 1 }, partialFilterExpression: { memberIds: IS_TEXT } },
    { key: { 'invitations.email': 1, _id: 1 }, partialFilterExpression: { 'invitations.email': IS_TEXT } },
    { key: { 'invitations.heldBy': 1, _id: 1 }, partialFilterExpression: { 'invitations.heldBy': IS_TEXT } },
    { key: { changedAt: 1, host: 1 } },
    { key: { dueAt: 1, accountId: 1 }, partialFilterExpression: { dueAt: IS_TIME } },
    {
      key: SHOWN_FIELDS,
      name: 'passes',
      partialFilterExpression: { 'shown.checkedAt': IS_TIME },
    },
    { key: { 'pass.expiresAt': 1 }, partialFilterExpression: { 'pass.expiresAt': IS_TIME } },
    { key: { remindAt: 1 }, partialFilterExpression: { remindAt: IS_TIME } },
    { key: { removedAt: 1 }, partialFilterExpression: { removedAt: IS_TIME } },
    { key: { revision: 1 }, name: 'outbox', partialFilterExpression: { outbox: { $type: 'object' } } },
  ],
  checks: [{ key: { siteId: 1, _id: 1 } }, { key: { checkedAt: 1 } }],
  alerts: [
    { key: { siteId: 1, _id: 1 } },
    { key: { recipientId: 1 } },
    { key: { 'named.email': 1 }, name: 'naming', partialFilterExpression: { 'named.email': IS_TEXT } },
    { key: { channel: 1, dueAt: 1 }, name: 'due', partialFilterExpression: { dueAt: IS_TIME } },
    { key: { settledAt: 1 }, partialFilterExpression: { settledAt: IS_TIME } },
  ],
  counters: [{ key: { resetAt: 1 } }],
  receipts: [{ key: { expiresAt: 1 } }],
};

async function storedVersion(db: Db): Promise<number> {
  return (await db.collection<Stored>('meta').findOne({ _id: 'schemaVersion' }))?.value ?? 0;
}

async function upgradeRecords(
  db: Db,
  collection: CollectionName,
  from: number,
  checkIntervalMs: number,
): Promise<void> {
  const documents = db.collection<Stored>(collection);
  for (let after: string | undefined = ''; after !== undefined; ) {
    const batch: Stored[] = await documents
      .find({ _id: { $gt: after } }, { sort: { _id: 1 }, limit: 500 })
      .toArray();
    // Another process has finished this step, so the batch may hold records of a later schema.
    if ((await storedVersion(db)) > from) return;
    const updates = batch.flatMap((document) => {
      const record = toRecord<Collections[CollectionName]>(document);
      const next = upgraded(collection, record, { from, to: from + 1, checkIntervalMs });
      if (isDeepStrictEqual(next, record)) return [];
      // It may also finish after this, and then write to the record or delete it.
      const filter = { _id: document._id, $expr: { $eq: ['$$ROOT', { $literal: document }] } };
      return { replaceOne: { filter, replacement: { ...toDocument(next), changedAt: document.changedAt } } };
    });
    if (updates.length > 0) await documents.bulkWrite(updates, { ordered: false, ignoreUndefined: true });
    after = batch.at(-1)?._id;
  }
}

/** A new database never had it, and another process may have dropped it. */
async function dropOldIndex(db: Db, name: string): Promise<void> {
  try {
    await db.collection('sites').dropIndex(name);
  } catch (error) {
    if (!(error instanceof MongoServerError && error.code === INDEX_NOT_FOUND)) throw error;
  }
}

async function updateIndexes(db: Db): Promise<void> {
  await Promise.all(
    Object.entries(INDEXES).map(([name, indexes]) => db.collection(name).createIndexes(indexes)),
  );
  for (const name of OLD_INDEXES) await dropOldIndex(db, name);
}

/** Safe to run from many processes at once, and again after a crash: each step writes its version last. */
export async function migrate(db: Db, checkIntervalMs: number): Promise<void> {
  const version = await storedVersion(db);
  refuseNewerSchema(version, `The MongoDB database "${db.databaseName}"`);
  for (let from = Math.max(version, 1); from < SCHEMA_VERSION; from += 1) {
    for (const collection of collectionsChangedAfter(from))
      await upgradeRecords(db, collection, from, checkIntervalMs);
    if (from + 1 === SCHEMA_VERSION) await updateIndexes(db);
    await db
      .collection<Stored>('meta')
      .updateOne({ _id: 'schemaVersion' }, { $max: { value: from + 1 } }, { upsert: true });
  }
}
