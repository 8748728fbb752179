import { basename } from 'node:path';
import { warn } from '../../warn.js';
import { StoreUnavailableError } from '../store.js';
import type { Database } from './database.js';

/**
 * A file gets its tables before it gets a write-ahead log. So one that has a log and no tables was made by
 * the release of schema 1, which left everything in the log, and was then copied without it.
 */
export function refuseCopyWithoutLog(database: Database, path: string): void {
  const [mode] = database.column<string>('PRAGMA journal_mode');
  const [tables] = database.column<number>('SELECT count(*) FROM sqlite_schema');
  if (mode !== 'wal' || tables) return;
  throw new Error(
    `${path} holds no data: it was copied without ${basename(path)}-wal, where its data is. ` +
      'Copy that file too, from the same folder. To start with nothing instead, delete this one.',
  );
}

/** This switch fails at once beside another process that sets up the same new file. A transaction waits for it. */
export function startLog(database: Database, triesLeft = 10): void {
  try {
    database.script('PRAGMA journal_mode = WAL');
  } catch (error) {
    if (!(error instanceof StoreUnavailableError) || triesLeft === 0) throw error;
    database.transaction(() => {});
    startLog(database, triesLeft - 1);
  }
}

/** Leaves the database file complete, so that it can be copied alone. If it cannot, the log still has it all. */
export function settle(database: Database, path: string): void {
  try {
    database.checkpoint();
  } catch (error) {
    if (!(error instanceof StoreUnavailableError)) throw error;
    warn(`${path} is not complete without ${basename(path)}-wal. Keep them together. ${error.message}`);
  }
}
