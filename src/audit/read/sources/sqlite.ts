import { createWriteStream, existsSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { type Export, plainLayout, type Request, type Row, UnreadableExport } from '../export.js';
import { MAX_ROW_LENGTH } from '../input/lines.js';

export interface DatabaseFile {
  head: Buffer;
  all: AsyncIterable<Buffer>;
  /** Where the bytes come from, if from a file. */
  path: string | undefined;
  /** They were unpacked from that file. */
  packed: boolean;
}

const BATCH_LENGTH = 64 * 1024;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Views and virtual tables are left out: reading one would run code that the file chose. */
const TABLES =
  "SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage > 0 AND name NOT GLOB 'sqlite_*'";

export function isSqlite(head: Buffer): boolean {
  return head.toString('latin1', 0, 16) === 'SQLite format 3\0';
}

/** Reads a SQLite database, without changing it or leaving a file beside it. A row's line is its number. */
export function readSqlite(file: DatabaseFile, request: Request): Export {
  return { layout: plainLayout('SQLite'), rows: inPlaceOrCopied(file, request) };
}

async function* inPlaceOrCopied(
  { head, all, path, packed }: DatabaseFile,
  request: Request,
): AsyncGenerator<Row[]> {
  const usesWal = head[18] === 2;
  const real = path !== undefined && statSync(path).isFile() ? realpathSync(path) : undefined;
  const wal = `${packed ? real?.replace(/\.gz$/, '') : real}-wal`;
  const hasWal = real !== undefined && (statSync(wal, { throwIfNoEntry: false })?.size ?? 0) > 0;
  if (usesWal && (real === undefined ? !packed : packed && (hasWal || existsSync(`${wal}.gz`)))) {
    throw new UnreadableExport(
      'The newest rows of this SQLite database may be in its -wal file, which cannot be read this way. Give the path of the database itself, unpacked, with that file beside it.',
    );
  }

  // In WAL mode, even a reader makes the -wal and -shm files unless it is told not to.
  if (real !== undefined && !packed && (!hasWal || existsSync(`${real}-shm`))) {
    yield* readTables(real, hasWal ? 'mode=ro&readonly_shm=1' : usesWal ? 'immutable=1' : 'mode=ro', request);
    return;
  }
  const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const interrupt = (signal: (typeof SIGNALS)[number]): void => {
    remove();
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const copy = join(folder, 'copy');
    await pipeline(all, createWriteStream(copy, { mode: 0o600 }));
    if (hasWal) await copyFile(wal, `${copy}-wal`);
    yield* readTables(copy, 'mode=ro', request);
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    remove();
  }
}

async function* readTables(path: string, access: string, request: Request): AsyncGenerator<Row[]> {
  const { DatabaseSync } = await import('@photostructure/sqlite');
  let database: DatabaseSyncInstance | undefined;
  try {
    database = new DatabaseSync(new URL(`${pathToFileURL(path).href}?${access}`), {
      readOnly: true,
      returnArrays: true,
    });
    database.exec('PRAGMA busy_timeout = 5000; PRAGMA trusted_schema = OFF; BEGIN');
    const tables = [...select(database, ['name'], TABLES)].map(([name = '']) => name);
    for (const table of tables.filter((name) => request.wants(name))) {
      const info = `SELECT name FROM pragma_table_info('${table.replaceAll("'", "''")}')`;
      const columns = [...select(database, ['name'], info)].map(([name = '']) => name);
      let batch: Row[] = [];
      let [line, length] = [0, 0];
      for (const cells of select(database, columns, `SELECT * FROM ${identifier(table)}`)) {
        batch.push({ table, line: ++line, columns, cells });
        length += cells.reduce((sum, cell) => sum + 1 + cell.length, 0);
        if (length < BATCH_LENGTH) continue;
        yield batch;
        [batch, length] = [[], 0];
        // Signals arrive only between turns of the event loop.
        await setImmediate();
        if (!request.wants(table)) break;
      }
      yield batch;
    }
  } catch (error) {
    if (error instanceof UnreadableExport || error instanceof RangeError) throw error;
    throw new UnreadableExport(
      'This SQLite database is damaged, locked or in the middle of a write. Check it: sqlite3 FILE "PRAGMA integrity_check"',
    );
  } finally {
    // Closing alone would keep the lock until every statement has been collected.
    if (database?.isTransaction) database.exec('ROLLBACK');
    database?.close();
  }
}

function asText(column: string): string {
  const name = identifier(column);
  return `iif(typeof(${name}) = 'blob', '\\x' || hex(substr(${name}, 1, 4096)), ifnull(substr(${name}, 1, ${MAX_ROW_LENGTH}), ''))`;
}

function* select(database: DatabaseSyncInstance, columns: string[], from: string): Generator<string[]> {
  const statement = database.prepare(`SELECT ${columns.map(asText)} FROM (${from})`);
  // The driver's iterator does not keep its statement alive, and crashes once that has been collected.
  yield* Object.assign(statement.iterate(), { statement });
}

function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
