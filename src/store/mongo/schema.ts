import type { Db, IndexDescription } from 'mongodb';
import { SCHEMA_VERSION } from '../records.js';
import { refuseNewerSchema } from '../store.js';
import type { Stored } from './documents.js';

// A partial index serves only a query that repeats its condition.
export const IS_TIME = { $gte: 0 };
export const IS_TEXT = { $gt: '' };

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
    { key: { changedAt: 1, host: 1 } },
    { key: { dueAt: 1, accountId: 1 }, partialFilterExpression: { dueAt: IS_TIME } },
    {
      key: { host: 1, 'shown.checkedAt': 1, 'shown.grade': 1, 'shown.algorithm': 1 },
      name: 'shown',
      partialFilterExpression: { 'shown.checkedAt': IS_TIME },
    },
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

/** Safe to run from many processes at once, and again after a crash: the version is written last. */
export async function migrate(db: Db): Promise<void> {
  const meta = db.collection<Stored>('meta');
  const version: number = (await meta.findOne({ _id: 'schemaVersion' }))?.value ?? 0;
  refuseNewerSchema(version, `The MongoDB database "${db.databaseName}"`);
  if (version === SCHEMA_VERSION) return;
  await Promise.all(
    Object.entries(INDEXES).map(([name, indexes]) => db.collection(name).createIndexes(indexes)),
  );
  await meta.updateOne({ _id: 'schemaVersion' }, { $max: { value: SCHEMA_VERSION } }, { upsert: true });
}
