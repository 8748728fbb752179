import type { Alert } from '../records.js';
import type { AlertStore } from '../store.js';
import type { Database } from './database.js';

const LONGEST_DUE = `
  SELECT doc FROM alerts
  WHERE channel = ? AND due_at <= ? AND site_id NOT IN (SELECT value FROM json_each(?))
  ORDER BY due_at LIMIT 1`;

export function alertStore(database: Database): AlertStore {
  function replace(before: Alert, after: Alert): boolean {
    const sql = `UPDATE alerts SET doc = ? WHERE id = ? AND doc ->> '$.attempts' = ? AND doc ->> '$.state' = ?`;
    return database.run(sql, JSON.stringify(after), before.id, before.attempts, before.state) > 0;
  }

  return {
    async add(alert) {
      database.run('INSERT OR IGNORE INTO alerts (doc) VALUES (?)', JSON.stringify(alert));
    },
    async claim({ channel, dueBy, skipSites, until }) {
      for (;;) {
        const [due] = database.docs<Alert>(LONGEST_DUE, channel, dueBy, JSON.stringify(skipSites));
        if (!due) return undefined;
        const claimed: Alert = { ...due, state: 'sending', dueAt: until, attempts: due.attempts + 1 };
        if (replace(due, claimed)) return claimed;
      }
    },
    async update(alert, delivery) {
      replace(alert, { ...alert, ...delivery });
    },
    ofSite: async (siteId, range) => database.newestOfSite('alerts', siteId, range),
    backlog: async () =>
      database.column<number>('SELECT count(*) FROM alerts WHERE due_at IS NOT NULL')[0] ?? 0,
    async removeOfSite(siteId) {
      database.run('DELETE FROM alerts WHERE site_id = ?', siteId);
    },
    prune: async (settledBy, limit) => database.prune('alerts', 'settled_at', settledBy, limit),
  };
}
