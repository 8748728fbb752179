import { copyFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { openSqlite } from '../../src/store/sqlite/open.ts';
import { scratchFolder } from '../support/scratch.ts';
import { storeContract } from './contract.ts';

const newPath = () => join(scratchFolder(), 'data', 'test.db');

describe('the contract', () => storeContract(() => openSqlite(newPath())));

it('records its schema version, and refuses a newer one', async () => {
  const path = newPath();
  await openSqlite(path).close();
  const raw = new Libsql(path);
  expect(raw.prepare('PRAGMA user_version').all()).toEqual([{ user_version: SCHEMA_VERSION }]);
  raw.exec(`PRAGMA user_version = ${SCHEMA_VERSION + 1}`);
  raw.close();
  expect(() => openSqlite(path)).toThrow(/schema version 3.*newer SaltedHashed/);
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

describe('a database that version 0.1.0 left with everything in its log', () => {
  function leftInLog() {
    const path = join(scratchFolder(), 'left.db');
    const raw = new Libsql(path);
    onTestFinished(() => raw.close());
    const released = new Libsql(copyOf('test/fixtures/schema-1/saltedhashed.db'));
    const tables = released.prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL').pluck().all();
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
