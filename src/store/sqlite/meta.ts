import type { MetaKey, MetaStore } from '../store.js';
import type { Database } from './database.js';

export function metaStore(database: Database): MetaStore {
  const get = (key: MetaKey): string | undefined =>
    database.column<string>('SELECT value FROM meta WHERE key = ?', key)[0];
  return {
    get: async (key) => get(key),
    async setOnce(key, value) {
      database.run('INSERT OR IGNORE INTO meta (key, value) VALUES (?, ?)', key, value);
      return get(key) ?? value;
    },
    replace: async (key, from, to) =>
      database.run('UPDATE meta SET value = ? WHERE key = ? AND value = ?', to, key, from) > 0,
    async remove(key) {
      database.run('DELETE FROM meta WHERE key = ?', key);
    },
  };
}
