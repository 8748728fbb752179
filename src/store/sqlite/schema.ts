import { HOUR } from '../../duration.js';
import type { CollectionName, Collections } from '../records.js';
import { refuseNewerSchema } from '../store.js';
import { collectionsChangedAfter, upgraded } from '../upgrade.js';
import type { Database } from './database.js';

/** A column that mirrors a field of the row's document, so that it can be indexed. */
function field(name: string, type: 'TEXT' | 'INTEGER', path: string): string {
  return `${name} ${type} AS (doc ->> '$.${path}') STORED`;
}

const DOCUMENT = `doc TEXT NOT NULL, ${field('id', 'TEXT', 'id')} NOT NULL UNIQUE`;

const INDEX_PEOPLE = `
  INSERT INTO site_people
  SELECT value, new.id FROM json_each(new.doc, '$.memberIds')
  UNION SELECT value ->> '$.email', new.id FROM json_each(new.doc, '$.invitations')`;

const INDEX_PEOPLE_AND_HOLDERS = `
  INSERT INTO site_people
  SELECT value, new.id FROM json_each(new.doc, '$.memberIds')
  UNION SELECT coalesce('invited ' || (value ->> '$.heldBy'), value ->> '$.email'), new.id
  FROM json_each(new.doc, '$.invitations')`;

/** Entry n takes a file from version n to n + 1. A released entry never changes. */
const MIGRATIONS: string[] = [
  `
  CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);

  CREATE TABLE counters (key TEXT PRIMARY KEY, total INTEGER NOT NULL, reset_at INTEGER NOT NULL);
  CREATE INDEX counters_reset ON counters (reset_at);

  CREATE TABLE accounts (${DOCUMENT}, ${field('email', 'TEXT', 'email')} UNIQUE);

  CREATE TABLE suspensions (${DOCUMENT});

  CREATE TABLE credentials (${DOCUMENT},
    ${field('digest', 'TEXT', 'digest')} UNIQUE,
    ${field('subject', 'TEXT', 'subject')},
    ${field('expires_at', 'INTEGER', 'expiresAt')});
  CREATE INDEX credentials_subject ON credentials (subject, id);
  CREATE INDEX credentials_expiry ON credentials (expires_at) WHERE expires_at IS NOT NULL;

  CREATE TABLE sites (${DOCUMENT},
    changed INTEGER NOT NULL DEFAULT 0,
    ${field('account_id', 'TEXT', 'accountId')},
    ${field('revision', 'INTEGER', 'revision')},
    ${field('base_url', 'TEXT', 'baseUrl')},
    ${field('host', 'TEXT', 'host')},
    ${field('proven_host', 'TEXT', 'provenHost')} UNIQUE,
    ${field('due_at', 'INTEGER', 'dueAt')},
    ${field('shown_at', 'INTEGER', 'shown.checkedAt')},
    ${field('shown_grade', 'TEXT', 'shown.grade')},
    ${field('shown_algorithm', 'TEXT', 'shown.algorithm')},
    ${field('removed_at', 'INTEGER', 'removedAt')},
    has_outbox INTEGER AS (json_type(doc, '$.outbox') = 'object') STORED);
  CREATE UNIQUE INDEX sites_address ON sites (account_id, base_url);
  CREATE INDEX sites_account ON sites (account_id, id);
  CREATE INDEX sites_changed ON sites (changed);
  CREATE INDEX sites_due ON sites (due_at, account_id) WHERE due_at IS NOT NULL;
  CREATE INDEX sites_shown ON sites (host, shown_at, shown_grade, shown_algorithm) WHERE shown_at IS NOT NULL;
  CREATE INDEX sites_removed ON sites (removed_at) WHERE removed_at IS NOT NULL;
  CREATE INDEX sites_outbox ON sites (has_outbox) WHERE has_outbox = 1;

  CREATE TABLE checks (${DOCUMENT},
    ${field('site_id', 'TEXT', 'siteId')},
    ${field('checked_at', 'INTEGER', 'checkedAt')});
  CREATE INDEX checks_site ON checks (site_id, id);
  CREATE INDEX checks_age ON checks (checked_at);

  CREATE TABLE alerts (${DOCUMENT},
    ${field('site_id', 'TEXT', 'siteId')},
    ${field('channel', 'TEXT', 'channel')},
    ${field('due_at', 'INTEGER', 'dueAt')},
    ${field('settled_at', 'INTEGER', 'settledAt')});
  CREATE INDEX alerts_site ON alerts (site_id, id);
  CREATE INDEX alerts_due ON alerts (channel, due_at) WHERE due_at IS NOT NULL;
  CREATE INDEX alerts_settled ON alerts (settled_at) WHERE settled_at IS NOT NULL;
  `,
  // A column that is added to a table cannot be STORED.
  `
  ALTER TABLE sites ADD COLUMN pass_ends_at INTEGER AS (doc ->> '$.pass.expiresAt');
  ALTER TABLE sites ADD COLUMN shown_sign_in TEXT AS (doc ->> '$.shown.signInPath');
  DROP INDEX sites_shown;
  CREATE INDEX sites_shown ON sites (host, shown_at, shown_grade, shown_algorithm, pass_ends_at, shown_sign_in)
    WHERE shown_at IS NOT NULL;
  CREATE INDEX sites_pass_end ON sites (pass_ends_at) WHERE pass_ends_at IS NOT NULL;

  -- SQLite cannot index the items of an array. A person is a member's id or an invited address.
  CREATE TABLE site_people (person TEXT, site_id TEXT, PRIMARY KEY (person, site_id)) WITHOUT ROWID;
  CREATE INDEX site_people_site ON site_people (site_id);
  CREATE TRIGGER site_added AFTER INSERT ON sites BEGIN ${INDEX_PEOPLE}; END;
  CREATE TRIGGER site_changed AFTER UPDATE ON sites
    WHEN json_extract(old.doc, '$.memberIds', '$.invitations') != json_extract(new.doc, '$.memberIds', '$.invitations')
    BEGIN DELETE FROM site_people WHERE site_id = old.id; ${INDEX_PEOPLE}; END;
  CREATE TRIGGER site_deleted AFTER DELETE ON sites BEGIN DELETE FROM site_people WHERE site_id = old.id; END;
  `,
  `
  CREATE INDEX accounts_closing ON accounts (id) WHERE doc ->> '$.closing' = 1;

  ALTER TABLE sites ADD COLUMN remind_at INTEGER AS (doc ->> '$.remindAt');
  CREATE INDEX sites_reminder ON sites (remind_at) WHERE remind_at IS NOT NULL;
  DROP INDEX sites_address;
  CREATE UNIQUE INDEX sites_address ON sites (account_id, base_url) WHERE doc ->> '$.addressSetBy' = 'owner';

  DROP TRIGGER site_added;
  DROP TRIGGER site_changed;
  CREATE TRIGGER site_added AFTER INSERT ON sites BEGIN ${INDEX_PEOPLE_AND_HOLDERS}; END;
  CREATE TRIGGER site_changed AFTER UPDATE ON sites
    WHEN json_extract(old.doc, '$.memberIds', '$.invitations') != json_extract(new.doc, '$.memberIds', '$.invitations')
    BEGIN DELETE FROM site_people WHERE site_id = old.id; ${INDEX_PEOPLE_AND_HOLDERS}; END;

  ALTER TABLE alerts ADD COLUMN recipient_id TEXT AS (doc ->> '$.recipientId');
  CREATE INDEX alerts_recipient ON alerts (recipient_id);
  CREATE INDEX alerts_naming ON alerts (id) WHERE json_array_length(doc, '$.named') > 0;

  CREATE TABLE receipts (browser TEXT PRIMARY KEY, press TEXT NOT NULL, answer TEXT, expires_at INTEGER NOT NULL);
  CREATE INDEX receipts_expiry ON receipts (expires_at);
  `,
];

function upgradeRecords(
  database: Database,
  collection: CollectionName,
  from: number,
  checkIntervalMs: number,
): void {
  for (let after: string | undefined = ''; after !== undefined; ) {
    const sql = `SELECT doc FROM ${collection} WHERE id > ? ORDER BY id LIMIT 500`;
    const records: Collections[CollectionName][] = database.docs(sql, after);
    for (const record of records) {
      const doc = JSON.stringify(upgraded(collection, record, { from, to: from + 1, checkIntervalMs }));
      database.run(`UPDATE ${collection} SET doc = ? WHERE id = ?`, doc, record.id);
    }
    after = records.at(-1)?.id;
  }
}

/** One transaction, so a file is at the old version or the new one, whenever the process is killed. */
export function migrate(database: Database, path: string, checkIntervalMs: number): void {
  const version = (): number => database.column<number>('PRAGMA user_version')[0] ?? 0;
  refuseNewerSchema(version(), path);
  if (version() === MIGRATIONS.length) return;
  // Another process may be migrating a large file, which takes far longer than any other write.
  const [usualWaitMs] = database.column<number>('PRAGMA busy_timeout');
  database.script(`PRAGMA busy_timeout = ${HOUR}`);
  database.transaction(() => {
    // Read again under the write lock: another process may have got there first.
    for (const migration of MIGRATIONS.slice(version())) {
      const from = version();
      database.script(migration);
      for (const collection of collectionsChangedAfter(from))
        upgradeRecords(database, collection, from, checkIntervalMs);
      database.script(`PRAGMA user_version = ${from + 1}`);
    }
  });
  database.script(`PRAGMA busy_timeout = ${usualWaitMs}`);
}
