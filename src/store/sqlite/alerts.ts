import type { Outgoing } from '../records.js';
import type { AlertStore, OutgoingFields } from '../store.js';
import type { Database } from './database.js';

const LONGEST_DUE = `
  SELECT doc FROM alerts
  WHERE channel = ? AND due_at <= ? AND doc ->> '$.receiver' NOT IN (SELECT value FROM json_each(?))
  ORDER BY due_at LIMIT 1`;

const TOUCHED_AFTER = `
  SELECT doc FROM alerts INDEXED BY alerts_due WHERE due_at IS NOT NULL AND doc ->> '$.touchedAt' > ? LIMIT ?`;

const REMOVE_OF_SITE =
  'DELETE FROM alerts WHERE rowid IN (SELECT rowid FROM alerts WHERE site_id = ? LIMIT ?)';

const NAMING = `
  SELECT doc FROM alerts INDEXED BY alerts_naming
  WHERE json_array_length(doc, '$.named') > 0 AND EXISTS (
    SELECT 1 FROM json_each(doc, '$.named') WHERE coalesce(value ->> '$.id', value ->> '$.email') IN (?, ?))
  LIMIT ?`;

/** The fields that have an index. */
const COLUMNS: Record<string, string> = { id: 'id', siteId: 'site_id', recipientId: 'recipient_id' };

/** The names are the program's own. Only the values come from elsewhere, and they are bound. */
function conditionFor(values: OutgoingFields): { sql: string; bound: string[] } {
  const tests = Object.keys(values).map((name) => `${COLUMNS[name] ?? `doc ->> '$.${name}'`} IS (? ->> '$')`);
  return { sql: tests.join(' AND '), bound: Object.values(values).map((value) => JSON.stringify(value)) };
}

export function alertStore(database: Database): AlertStore {
  /** Leaves the other fields as they are stored. False if nothing matched. */
  function change(values: OutgoingFields, changes: OutgoingFields): boolean {
    const where = conditionFor(values);
    const fields = Object.entries(changes).filter(([, value]) => value !== undefined);
    const sql = `UPDATE alerts SET doc = json_set(doc${', ?, json(?)'.repeat(fields.length)}) WHERE ${where.sql}`;
    const bound = fields.flatMap(([name, value]) => [`$.${name}`, JSON.stringify(value)]);
    return database.run(sql, ...bound, ...where.bound) > 0;
  }

  return {
    async add(alert) {
      database.run('INSERT OR IGNORE INTO alerts (doc) VALUES (?)', JSON.stringify(alert));
    },
    async claim({ channel, now, skipReceivers, until }) {
      for (;;) {
        const [due] = database.docs<Outgoing>(LONGEST_DUE, channel, now, JSON.stringify(skipReceivers));
        if (!due) return undefined;
        const claim = { state: 'sending', dueAt: until, touchedAt: now, attempts: due.attempts + 1 } as const;
        if (change({ id: due.id, attempts: due.attempts, state: due.state }, claim))
          return { ...due, ...claim };
      }
    },
    async update({ id, attempts, state }, changes) {
      change({ id, attempts, state }, changes);
    },
    async matching(values, { after = '', limit }) {
      const { sql, bound } = conditionFor(values);
      return database.docs(
        `SELECT doc FROM alerts WHERE ${sql} AND id > ? ORDER BY id LIMIT ?`,
        ...bound,
        after,
        limit,
      );
    },
    async updateMatching(values, changes) {
      change(values, changes);
    },
    async removeMatching(values) {
      const { sql, bound } = conditionFor(values);
      database.run(`DELETE FROM alerts WHERE ${sql}`, ...bound);
    },
    naming: async ({ id, email }, limit) => database.docs(NAMING, id, email, limit),
    ofSite: async (siteId, range) => database.newestOfSite('alerts', siteId, range),
    backlog: async () =>
      database.column<number>('SELECT count(*) FROM alerts WHERE due_at IS NOT NULL')[0] ?? 0,
    touchedAfter: async (time, limit) => database.docs(TOUCHED_AFTER, time, limit),
    removeOfSite: async (siteId, limit) => database.run(REMOVE_OF_SITE, siteId, limit),
    prune: async (settledBy, limit) => database.prune('alerts', 'settled_at', settledBy, limit),
  };
}
