import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { describe, expect, it } from 'vitest';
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
  expect(() => openSqlite(path)).toThrow(/schema version 2.*newer SaltedHashed/);
});

it.skipIf(process.platform === 'win32')('keeps the file from other users', async () => {
  const path = newPath();
  await openSqlite(path).close();
  expect(statSync(path).mode & 0o077).toBe(0);
});

it('names a file that is no database', () => {
  const path = join(scratchFolder(), 'notes.db');
  writeFileSync(path, 'These are only notes.\n'.repeat(100));
  expect(() => openSqlite(path)).toThrow(/notes\.db cannot be opened as a database/);
});
