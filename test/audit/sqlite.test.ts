import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { DatabaseSync } from '@photostructure/sqlite';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { readSqlite } from '../../src/audit/read/sources/sqlite.js';
import { bcrypt, censusOfFile, countsIn, countsOf, fixture, many, md5, refusalOf } from './tables.js';

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'audit #?%-'));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')]);
const countsAt = async (name) => countsIn(await censusOfFile(join(folder, name)));

/** A site's database, still open, with a sound row in the file itself and a weak one in its -wal. */
function live() {
  const database = new DatabaseSync(join(folder, 'live.db'));
  database.exec(`
    PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
    CREATE TABLE users (password); INSERT INTO users VALUES ('${bcrypt(1)}');
    PRAGMA wal_checkpoint(TRUNCATE);
    INSERT INTO users VALUES ('${md5(2)}');`);
  return database;
}

function copied(...suffixes) {
  const database = live();
  for (const suffix of suffixes)
    copyFileSync(join(folder, `live.db${suffix}`), join(folder, `copy.db${suffix}`));
  database.close();
}

test('rows that a running site still has in its -wal are counted', async () => {
  const database = live();
  expect(await countsAt('live.db')).toEqual({ A: 1, F: 1 });
  database.close();
});

test.each([
  [[''], { A: 1 }],
  [['', '-wal'], { A: 1, F: 1 }],
  [['', '-wal', '-shm'], { A: 1, F: 1 }],
])('the files %j are read, and nothing beside them is made or changed', async (suffixes, counts) => {
  copied(...suffixes);
  const before = contents();
  expect(await countsAt('copy.db')).toEqual(counts);
  expect(contents()).toEqual(before);
});

test('a database is refused when it comes without the -wal that it may have', async () => {
  copied('', '-wal');
  const bytes = readFileSync(join(folder, 'copy.db'));
  writeFileSync(join(folder, 'copy.db.gz'), gzipSync(bytes));
  expect(await refusalOf(bytes)).toMatch(/-wal.*Give the path/);
  await expect(countsAt('copy.db.gz')).rejects.toThrow(/-wal.*unpacked/);
  expect(await refusalOf(readFileSync(join(folder, 'copy.db-wal')))).toContain('the database itself');
});

test('the copy of a piped database is removed, also when it is damaged', async () => {
  mkdirSync(join(folder, 'tmp'));
  vi.stubEnv('TMPDIR', join(folder, 'tmp'));
  const whole = fixture('shop/shop.sqlite');
  expect(await countsOf(whole)).toMatchObject({ A: 4 });
  expect(await refusalOf(whole.subarray(0, 1500))).toContain('damaged');
  expect(readdirSync(join(folder, 'tmp'))).toEqual([]);
});

/** A database with no log, whose rows take several batches to read. */
function long() {
  const path = join(folder, 'long.db');
  const database = new DatabaseSync(path);
  database.exec(`CREATE TABLE users AS
    WITH RECURSIVE rows (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM rows LIMIT 5000)
    SELECT '${bcrypt(1)}' AS password FROM rows`);
  const { rows } = readSqlite({ head: readFileSync(path), path, packed: false }, { wants: () => true });
  return { database, batches: rows };
}

test('a table is read to its end when garbage is collected on the way', async () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const { database, batches } = long();
  database.close();
  let rows = 0;
  for await (const batch of batches) {
    rows += batch.length;
    collectGarbage();
    await setImmediate();
  }
  expect(rows).toBe(5000);
});

test('the site can write again as soon as the reading has stopped', async () => {
  const { database, batches } = long();
  for await (const _batch of batches) break;
  expect(database.prepare('DELETE FROM users').run().changes).toBe(5000);
  database.close();
});

test.each(['UTF-8', 'UTF-16le'])(
  'blobs, numbers, bad text and odd names are read in %s',
  async (encoding) => {
    const database = new DatabaseSync(join(folder, 'odd.db'));
    database.exec(`
    PRAGMA encoding = '${encoding}'; PRAGMA synchronous = OFF;
    CREATE TABLE "it's ""users" (${many(300, (index) => `"c""${index}"`)}, password);
    INSERT INTO "it's ""users" ("c""0", password) VALUES
      (CAST(x'ff00d8fe' AS TEXT), x'${Buffer.from(bcrypt(1)).toString('hex')}'),
      (9e999, x'${md5(2)}'), (9223372036854775807, 1234), (x'', NULL), (1, x'');`);
    database.close();
    expect(await countsAt('odd.db')).toEqual({ A: 1, F: 1, unknown: 1, empty: 2 });
  },
);
