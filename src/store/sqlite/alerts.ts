import type { Alert } from '../records.js';
import type { AlertStore } from '../store.js';
import type { Database } from './database.js';

const LONGEST_DUE = `
  SELECT doc FROM alerts
  WHERE channel = ? AND due_at <= ? AND site_id NOT IN (SELECT value FROM json_each(?))
  ORDER BY due_at LIMIT 1`;

const TOUCHED_AFTER = `
  SELECT doc FROM alerts INDEXED BY alerts_due WHERE due_at IS NOT NULL AND doc ->> '$.touchedAt' > ? LIMIT ?`;

const REMOVE_OF_SITE =
  'DELETE FROM alerts WHERE rowid IN (SELECT rowid FROM alerts WHERE site_id = ? LIMIT ?)';

export function alertStore(database: Database): AlertStore {
  function replace(before: Alert, after: Alert): boolean {
    const sql = `UPDATE alerts SET doc = ? WHERE id = ? AND doc ->> '$.attempts' = ? AND doc ->> '$.state' = ?`;
    return database.run(sql, JSON.stringify(after), before.id, before.attempts, before.state) > 0;
  }

  return {
    async add(alert) {
      database.run('INSERT OR IGNORE INTO alerts (doc) VALUES (?)', JSON.stringify(alert));
    },
    async claim({ channel, now, skipSites, until }) {
      for (;;) {
        const [due] = database.docs<Alert>(LONGEST_DUE, channel, now, JSON.stringify(skipSites));
        if (!due) return undefined;
        const claimed: Alert = {
          ...due,
          state: 'sending',
          dueAt: until,
          touchedAt: now,
          attempts: due.attempts + 1,
        };
        if (replace(due, claimed)) return claimed;
      }
    },
    async update(alert, changes) {
      replace(alert, { ...alert, ...changes });
    },
    ofSite: async (siteId, range) => database.newestOfSite('alerts', siteId, range),
    backlog: async () =>
      database.column<number>('SELECT count(*) FROM alerts WHERE due_at IS NOT NULL')[0] ?? 0,
    touchedAfter: async (time, limit) => database.docs(TOUCHED_AFTER, time, limit),
    removeOfSite: async (siteId, limit) => database.run(REMOVE_OF_SITE, siteId, limit),
    prune: async (settledBy, limit) => database.prune('alerts', 'settled_at', settledBy, limit),
  };
}
