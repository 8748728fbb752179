import { copyFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { gte } from 'semver';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { Database } from '../../src/store/sqlite/database.ts';
import { openSqlite } from '../../src/store/sqlite/open.ts';
import { StoreUnavailableError } from '../../src/store/store.ts';
import { scratchFolder } from '../support/scratch.ts';
import { storeContract } from './contract.ts';

const newPath = () => join(scratchFolder(), 'data', 'test.db');

describe('the contract', () => storeContract(() => openSqlite(newPath())));

it('runs a SQLite in which two processes can write at once', () => {
  const database = new Database(':memory:');
  const [version] = database.column('SELECT sqlite_version()');
  // Until 3.51.3, a write that met another process's checkpoint could damage the file.
  expect(gte(version, '3.51.3'), version).toBe(true);
});

it('calls a locked file unavailable, to a read as to a write', () => {
  const path = join(scratchFolder(), 'locked.db');
  const [holder, other] = [new Database(path), new Database(path)];
  onTestFinished(() => [holder, other].forEach((database) => void database.close()));
  holder.script('CREATE TABLE notes (note)');
  other.rows('SELECT note FROM notes');
  holder.script('BEGIN EXCLUSIVE');
  expect(() => other.rows('SELECT note FROM notes')).toThrow(StoreUnavailableError);
  expect(() => other.run('DELETE FROM notes')).toThrow(StoreUnavailableError);
  expect(() => other.script('BEGIN IMMEDIATE')).toThrow(StoreUnavailableError);
});

it('records its schema version, and refuses a newer one', async () => {
  const path = newPath();
  await openSqlite(path).close();
  const raw = new DatabaseSync(path);
  expect(raw.prepare('PRAGMA user_version').all()).toEqual([{ user_version: SCHEMA_VERSION }]);
  raw.exec(`PRAGMA user_version = ${SCHEMA_VERSION + 1}`);
  raw.close();
  expect(() => openSqlite(path)).toThrow(
    new RegExp(`schema version ${SCHEMA_VERSION + 1}.*newer SaltedHashed`),
  );
});

it.skipIf(process.platform === 'win32')('keeps the file from other users', async () => {
  const path = newPath();
  await openSqlite(path).close();
  expect(statSync(path).mode & 0o077).toBe(0);
});

/** A copy in a new folder of the database file, and of those beside it that have these suffixes. */
function copyOf(path, ...suffixes) {
  const copy = join(scratchFolder(), 'copy.db');
  for (const suffix of ['', ...suffixes]) copyFileSync(path + suffix, copy + suffix);
  return copy;
}

async function keyCheckIn(path) {
  const store = openSqlite(path);
  return store.meta.get('keyCheck').finally(store.close);
}

it('leaves everything in the one file when it closes, even beside another connection', async () => {
  const path = newPath();
  const [service, command] = [openSqlite(path), openSqlite(path)];
  await service.meta.get('keyCheck');
  await command.meta.setOnce('keyCheck', 'kept');
  await command.close();
  expect(statSync(`${path}-wal`).size).toBe(0);
  expect(await keyCheckIn(copyOf(path))).toBe('kept');
  await service.close();
});

it('opens a file whose latest write SQLite 3.45 left in the log', async () => {
  const path = copyOf('test/fixtures/schema-2/saltedhashed.db');
  copyFileSync('test/fixtures/suspension-left-by-sqlite-3.45.db-wal', `${path}-wal`);
  const store = openSqlite(path);
  expect(await store.suspensions.has('left-in-the-log.example').finally(store.close)).toBe(true);
  const database = new Database(path);
  onTestFinished(() => database.close());
  expect(database.column('PRAGMA integrity_check')).toEqual(['ok']);
});

describe('a database that the release of schema 1 left with everything in its log', () => {
  function leftInLog() {
    const path = join(scratchFolder(), 'left.db');
    const raw = new DatabaseSync(path);
    onTestFinished(() => raw.close());
    const released = new DatabaseSync(copyOf('test/fixtures/schema-1/saltedhashed.db'));
    const tables = released
      .prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL')
      .all()
      .map(({ sql }) => sql);
    raw.exec(`PRAGMA journal_mode = WAL; BEGIN; ${tables.join(';')}; PRAGMA user_version = 1;
      INSERT INTO meta VALUES ('keyCheck', 'kept'); COMMIT`);
    expect(statSync(path).size).toBe(4096);
    return path;
  }

  it('is made whole as soon as it is opened', async () => {
    const path = copyOf(leftInLog(), '-wal');
    onTestFinished(openSqlite(path).close);
    expect(await keyCheckIn(copyOf(path))).toBe('kept');
  });

  it('is refused, every time, when it was copied without the log', () => {
    const path = copyOf(leftInLog());
    expect(() => openSqlite(path)).toThrow('copied without copy.db-wal');
    expect(() => openSqlite(path)).toThrow('copied without copy.db-wal');
  });
});

it('names a file that is no database', () => {
  const path = join(scratchFolder(), 'notes.db');
  writeFileSync(path, 'These are only notes.\n'.repeat(100));
  expect(() => openSqlite(path)).toThrow(/notes\.db cannot be opened as a database/);
});
