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
  /** Leaves the other fields as they are stored. False if the alert has been claimed or has changed state. */
  function change({ id, attempts, state }: Alert, changes: Partial<Alert>): boolean {
    const fields = Object.entries(changes).filter(([, value]) => value !== undefined);
    const sql = `
      UPDATE alerts SET doc = json_set(doc${', ?, json(?)'.repeat(fields.length)})
      WHERE id = ? AND doc ->> '$.attempts' = ? AND doc ->> '$.state' = ?`;
    const values = fields.flatMap(([name, value]) => [`$.${name}`, JSON.stringify(value)]);
    return database.run(sql, ...values, id, attempts, state) > 0;
  }

  return {
    async add(alert) {
      database.run('INSERT OR IGNORE INTO alerts (doc) VALUES (?)', JSON.stringify(alert));
    },
    async claim({ channel, now, skipSites, until }) {
      for (;;) {
        const [due] = database.docs<Alert>(LONGEST_DUE, channel, now, JSON.stringify(skipSites));
        if (!due) return undefined;
        const claim = { state: 'sending', dueAt: until, touchedAt: now, attempts: due.attempts + 1 } as const;
        if (change(due, claim)) return { ...due, ...claim };
      }
    },
    async update(alert, changes) {
      change(alert, changes);
    },
    ofSite: async (siteId, range) => database.newestOfSite('alerts', siteId, range),
    backlog: async () =>
      database.column<number>('SELECT count(*) FROM alerts WHERE due_at IS NOT NULL')[0] ?? 0,
    touchedAfter: async (time, limit) => database.docs(TOUCHED_AFTER, time, limit),
    removeOfSite: async (siteId, limit) => database.run(REMOVE_OF_SITE, siteId, limit),
    prune: async (settledBy, limit) => database.prune('alerts', 'settled_at', settledBy, limit),
  };
}
