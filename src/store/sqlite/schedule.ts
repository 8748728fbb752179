import type { Site } from '../records.js';
import type { ScheduleStore } from '../store.js';
import type { Database } from './database.js';

const LONGEST_DUE = `
  SELECT doc FROM sites
  WHERE due_at <= ? AND account_id NOT IN (SELECT value FROM json_each(?))
  ORDER BY due_at LIMIT 1`;

export function scheduleStore(database: Database): ScheduleStore {
  return {
    async claim({ dueBy, skipAccounts, lease, until }) {
      // Most ticks find nothing, and looking first spares them the write lock.
      for (;;) {
        const [due] = database.docs<Site>(LONGEST_DUE, dueBy, JSON.stringify(skipAccounts));
        if (!due) return undefined;
        const site: Site = { ...due, revision: due.revision + 1, lease, dueAt: until, recheck: false };
        const take = 'UPDATE sites SET doc = ? WHERE id = ? AND revision = ?';
        if (database.run(take, JSON.stringify(site), site.id, due.revision) > 0) {
          return { site, wasDueAt: due.dueAt ?? 0 };
        }
      }
    },
    earliestDueAt: async () =>
      database.column<number>('SELECT due_at FROM sites WHERE due_at > 0 ORDER BY due_at LIMIT 1')[0],
    dueAfter: async (time, limit) =>
      database.docs('SELECT doc FROM sites WHERE due_at > ? LIMIT ?', time, limit),
  };
}
