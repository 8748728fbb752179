import { COLLECTIONS, type CollectionName, type Collections } from '../records.js';
import type { BulkStore } from '../store.js';
import type { Database } from './database.js';

export function bulkStore(database: Database): BulkStore {
  function batch(collection: CollectionName, after: string, limit: number): Collections[CollectionName][] {
    const live = collection === 'sites' ? 'AND removed_at IS NULL' : '';
    return database.docs(
      `SELECT doc FROM ${collection} WHERE id > ? ${live} ORDER BY id LIMIT ?`,
      after,
      limit,
    );
  }

  return {
    async *readAll() {
      // One read transaction makes the dump a snapshot, even while the service runs.
      database.script('BEGIN');
      try {
        for (const collection of COLLECTIONS) {
          for (let after: string | undefined = ''; after !== undefined; ) {
            const records = batch(collection, after, 500);
            for (const record of records) yield { collection, record };
            after = records.at(-1)?.id;
          }
        }
      } finally {
        database.script('ROLLBACK');
      }
    },
    async write(collection, records) {
      database.transaction(() => {
        for (const record of records)
          database.run(`INSERT INTO ${collection} (doc) VALUES (?)`, JSON.stringify(record));
      });
    },
    isEmpty: async () => COLLECTIONS.every((collection) => batch(collection, '', 1).length === 0),
    async clear() {
      database.transaction(() => {
        for (const collection of COLLECTIONS) database.run(`DELETE FROM ${collection}`);
      });
    },
  };
}
