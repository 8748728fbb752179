import type { PassStore } from '../store.js';
import type { Database } from './database.js';

const SHOWN = `
  SELECT host, shown_grade AS grade, shown_algorithm AS algorithm, shown_at AS checkedAt,
    pass_ends_at AS expiresAt, shown_sign_in AS signInPath
  FROM sites INDEXED BY sites_shown WHERE shown_at IS NOT NULL`;

const CHANGED_HOSTS = `
  SELECT host FROM sites WHERE changed > ?1
  UNION ALL SELECT value FROM sites, json_each(doc, '$.formerHosts') WHERE changed > ?1 AND value IS NOT NULL`;

export function passStore(database: Database): PassStore {
  return {
    ofHosts: async (hosts) =>
      database.rows(`${SHOWN} AND host IN (SELECT value FROM json_each(?))`, JSON.stringify(hosts)),
    list: async ({ checkedBy, endsAfter }, { after = '', limit }) =>
      database.rows(
        `${SHOWN} AND host > ? AND shown_at <= ? AND pass_ends_at > ? ORDER BY host LIMIT ?`,
        after,
        checkedBy,
        endsAfter,
        limit,
      ),
    async changes(since) {
      const position = database.column<number>('SELECT coalesce(max(changed), 0) FROM sites')[0] ?? 0;
      const hosts = since ? database.column<string>(CHANGED_HOSTS, since.position) : 'unknown';
      return { hosts, cursor: { position, epoch: '' } };
    },
  };
}
