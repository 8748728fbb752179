import type { CheckStore } from '../store.js';
import type { Database } from './database.js';

const REMOVE_OF_SITE =
  'DELETE FROM checks WHERE rowid IN (SELECT rowid FROM checks WHERE site_id = ? LIMIT ?)';

export function checkStore(database: Database): CheckStore {
  return {
    async add(check) {
      database.run('INSERT OR IGNORE INTO checks (doc) VALUES (?)', JSON.stringify(check));
    },
    ofSite: async (siteId, range) => database.newestOfSite('checks', siteId, range),
    async remove(id) {
      database.run('DELETE FROM checks WHERE id = ?', id);
    },
    removeOfSite: async (siteId, limit) => database.run(REMOVE_OF_SITE, siteId, limit),
    prune: async (checkedBy, limit) => database.prune('checks', 'checked_at', checkedBy, limit),
  };
}
