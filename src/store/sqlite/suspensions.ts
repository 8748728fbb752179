import type { SuspensionStore } from '../store.js';
import type { Database } from './database.js';

export function suspensionStore(database: Database): SuspensionStore {
  return {
    async add(suspension) {
      database.run('INSERT OR IGNORE INTO suspensions (doc) VALUES (?)', JSON.stringify(suspension));
    },
    has: async (host) => database.rows('SELECT 1 FROM suspensions WHERE id = ?', host).length > 0,
    remove: async (host) => database.run('DELETE FROM suspensions WHERE id = ?', host) > 0,
  };
}
