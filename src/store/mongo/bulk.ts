import { COLLECTIONS } from '../records.js';
import type { BulkStore } from '../store.js';
import { type Documents, toDocument, toRecord } from './documents.js';
import { NOT_REMOVED } from './sites.js';

export function bulkStore(documentsOf: (name: string) => Documents): BulkStore {
  return {
    async *readAll() {
      for (const collection of COLLECTIONS) {
        for await (const document of documentsOf(collection).find(NOT_REMOVED, {
          sort: { _id: 1 },
          batchSize: 500,
        })) {
          yield { collection, record: toRecord(document) };
        }
      }
    },
    async write(collection, records) {
      await documentsOf(collection).insertMany(records.map(toDocument));
    },
    async isEmpty() {
      const samples = await Promise.all(COLLECTIONS.map((name) => documentsOf(name).findOne(NOT_REMOVED)));
      return samples.every((sample) => sample === null);
    },
    async clear() {
      for (const collection of COLLECTIONS) await documentsOf(collection).deleteMany({});
    },
  };
}
