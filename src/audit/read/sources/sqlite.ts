import { createWriteStream, existsSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type Libsql from 'libsql';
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

/** An SQL function takes 127 arguments at most. */
const COLUMNS_PER_CALL = 100;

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
  const { default: Database } = await import('libsql');
  let database: Libsql.Database | undefined;
  try {
    database = new Database(`${pathToFileURL(path).href}?${access}`);
    database.exec('PRAGMA busy_timeout = 5000; PRAGMA trusted_schema = OFF; BEGIN');
    const select = selector(database);
    const tables = [...select(['name'], TABLES)].map(([name = '']) => name);
    for (const table of tables.filter((name) => request.wants(name))) {
      const info = `SELECT name FROM pragma_table_info('${table.replaceAll("'", "''")}')`;
      const columns = [...select(['name'], info)].map(([name = '']) => name);
      let batch: Row[] = [];
      let [line, length] = [0, 0];
      for (const cells of select(columns, `SELECT * FROM ${identifier(table)}`)) {
        batch.push({ table, line: ++line, columns, cells });
        length += cells.reduce((sum, cell) => sum + 1 + cell.length, 0);
        if (length < BATCH_LENGTH) continue;
        yield batch;
        [batch, length] = [[], 0];
        // The driver frees its rows, and signals arrive, only between turns of the event loop.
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
    database?.close();
  }
}

/** Selects columns as text. They travel as bytes of JSON, since the driver aborts on text that is not UTF-8. */
function selector(database: Libsql.Database): (columns: string[], from: string) => Generator<string[]> {
  const [encoding] = database.prepare('PRAGMA encoding').raw().get() as [string];
  const decoder = new TextDecoder(encoding);
  const asText = (name: string): string =>
    `iif(typeof(${name}) = 'blob', '\\x' || hex(substr(${name}, 1, 4096)), ifnull(substr(${name}, 1, ${MAX_ROW_LENGTH}), ''))`;

  return function* (columns, from) {
    const values = columns.map(identifier).map(asText);
    const calls = Array.from({ length: Math.ceil(values.length / COLUMNS_PER_CALL) }, (_, call) => {
      const some = values.slice(call * COLUMNS_PER_CALL, (call + 1) * COLUMNS_PER_CALL);
      return `CAST(json_array(${some}) AS BLOB)`;
    });
    for (const row of database.prepare(`SELECT ${calls} FROM (${from})`).raw().iterate()) {
      yield (row as Buffer[]).flatMap((bytes) => JSON.parse(decoder.decode(bytes)) as string[]);
    }
  };
}

function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
