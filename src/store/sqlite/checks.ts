import type { CheckStore } from '../store.js';
import type { Database } from './database.js';

export function checkStore(database: Database): CheckStore {
  return {
    async add(check) {
      database.run('INSERT OR IGNORE INTO checks (doc) VALUES (?)', JSON.stringify(check));
    },
    ofSite: async (siteId, range) => database.newestOfSite('checks', siteId, range),
    async removeOfSite(siteId) {
      database.run('DELETE FROM checks WHERE site_id = ?', siteId);
    },
    prune: async (checkedBy, limit) => database.prune('checks', 'checked_at', checkedBy, limit),
  };
}
