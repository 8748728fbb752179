import type { Site } from '../records.js';
import type { Range, SiteStore } from '../store.js';
import type { Database } from './database.js';

// Orders all writes for the change feed. The clock is only a floor, which keeps the numbers rising
// after the row that held the highest has been purged.
const NEXT_CHANGE = 'max(unixepoch() * 1000000, 1 + coalesce((SELECT max(changed) FROM sites), 0))';

const OF_PERSON = `
  SELECT doc FROM site_people JOIN sites ON id = site_id
  WHERE person = ? AND site_id > ? ORDER BY site_id LIMIT ?`;

const REMOVE = `
  UPDATE sites SET changed = ${NEXT_CHANGE}, doc = json_object(
    'id', id, 'host', host, 'formerHosts', doc -> '$.formerHosts', 'removedAt', CAST(? AS INTEGER), 'outbox', json(?))
  WHERE id = ? AND revision = ?`;

const EMPTY_TOMBSTONE =
  "UPDATE sites SET doc = json_remove(doc, '$.outbox') WHERE id = ? AND removed_at IS NOT NULL";

export function siteStore(database: Database): SiteStore {
  const ofPerson = async (person: string, { after = '', limit }: Range): Promise<Site[]> =>
    database.docs(OF_PERSON, person, after, limit);

  return {
    async insert(site) {
      database.run(`INSERT INTO sites (doc, changed) VALUES (?, ${NEXT_CHANGE})`, JSON.stringify(site));
    },
    get: async (id) =>
      database.docs<Site>('SELECT doc FROM sites WHERE id = ? AND removed_at IS NULL', id)[0],
    byProvenHost: async (host) => database.docs<Site>('SELECT doc FROM sites WHERE proven_host = ?', host)[0],
    list: async ({ after = '', limit }) =>
      database.docs(
        'SELECT doc FROM sites WHERE id > ? AND removed_at IS NULL ORDER BY id LIMIT ?',
        after,
        limit,
      ),
    ofMember: ofPerson,
    inviting: ofPerson,
    invitingAccount: (accountId, range) => ofPerson(`invited ${accountId}`, range),
    ofAccount: async (accountId, { after = '', limit }) =>
      database.docs(
        'SELECT doc FROM sites WHERE account_id = ? AND id > ? ORDER BY id LIMIT ?',
        accountId,
        after,
        limit,
      ),
    countOfAccount: async (accountId) =>
      database.column<number>('SELECT count(*) FROM sites WHERE account_id = ?', accountId)[0] ?? 0,
    replace: async (site) =>
      database.run(
        `UPDATE sites SET doc = ?, changed = ${NEXT_CHANGE} WHERE id = ? AND revision = ?`,
        JSON.stringify(site),
        site.id,
        site.revision - 1,
      ) > 0,
    remove: async ({ id, revision }, now, outbox) =>
      database.run(REMOVE, now, JSON.stringify(outbox), id, revision) > 0,
    async emptyTombstone(id) {
      database.run(EMPTY_TOMBSTONE, id);
    },
    tombstones: async (removedBy, limit) =>
      database.column<string>(
        'SELECT id FROM sites WHERE removed_at <= ? AND has_outbox IS NOT 1 LIMIT ?',
        removedBy,
        limit,
      ),
    async purge(id) {
      database.run('DELETE FROM sites WHERE id = ? AND removed_at IS NOT NULL', id);
    },
    withOutbox: async (limit) => database.docs('SELECT doc FROM sites WHERE has_outbox = 1 LIMIT ?', limit),
    withPassEnding: async ({ after, by }, limit) =>
      database.docs(
        'SELECT doc FROM sites WHERE pass_ends_at > ? AND pass_ends_at <= ? LIMIT ?',
        after,
        by,
        limit,
      ),
    withReminder: async ({ after, by }, limit) =>
      database.docs('SELECT doc FROM sites WHERE remind_at > ? AND remind_at <= ? LIMIT ?', after, by, limit),
    recent: async (limit) =>
      database.docs('SELECT doc FROM sites WHERE removed_at IS NULL ORDER BY changed DESC LIMIT ?', limit),
  };
}
