import { DatabaseSync, type DatabaseSyncInstance, type StatementSyncInstance } from '@photostructure/sqlite';
import { DuplicateError, type Range, StoreUnavailableError } from '../store.js';

type Value = string | number | null;

const CHECKPOINT_WAIT_MS = 500;

// Errors are told apart by SQLite's own words, because the driver gives no code for those that a read meets.
const DUPLICATE = /^UNIQUE constraint failed/;
const UNAVAILABLE =
  /^(database or disk is full|disk I\/O error|database (table )?is locked|attempt to write a readonly|unable to open database|out of memory)/;

/** The driver would cut a text at its first NUL, and so find what was not asked for. Bytes equal no text. */
function bound(value: Value): Value | Buffer {
  return typeof value === 'string' && value.includes('\0') ? Buffer.from(value) : value;
}

/** One connection: cached statements, and errors translated into the store's own. */
export class Database {
  /** When a statement last failed for want of space or access. */
  lastFaultAt = Number.NEGATIVE_INFINITY;
  readonly #connection: DatabaseSyncInstance;
  readonly #statements = new Map<string, StatementSyncInstance>();

  constructor(path: string) {
    this.#connection = new DatabaseSync(path);
  }

  get open(): boolean {
    return this.#connection.isOpen;
  }

  script(sql: string): void {
    this.#translated(() => this.#connection.exec(sql));
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: Value[]): number {
    return this.#translated(() => this.#statement(sql).run(...values.map(bound)).changes);
  }

  // Every read runs to its end: a statement left half-stepped would keep its transaction open.
  rows<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#translated(() => this.#statement(sql).all(...values.map(bound)) as Row[]);
  }

  /** The first column of each row. */
  column<T extends Value>(sql: string, ...values: Value[]): T[] {
    return this.rows<Record<string, T>>(sql, ...values).map((row) => Object.values(row)[0] as T);
  }

  /** The JSON documents in the first column. */
  docs<T>(sql: string, ...values: Value[]): T[] {
    return this.column<string>(sql, ...values).map((doc) => JSON.parse(doc));
  }

  transaction<T>(work: () => T): T {
    this.script('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.script('COMMIT');
      return result;
    } finally {
      if (this.#connection.isTransaction) this.script('ROLLBACK');
    }
  }

  newestOfSite<T>(table: string, siteId: string, { after = '~', limit }: Range): T[] {
    // "~" sorts after every id.
    const sql = `SELECT doc FROM ${table} WHERE site_id = ? AND id < ? ORDER BY id DESC LIMIT ?`;
    return this.docs(sql, siteId, after, limit);
  }

  /** Deletes up to `limit` rows whose indexed column is at most `value`. */
  prune(table: string, column: string, value: number, limit: number): number {
    const oldest = `SELECT rowid FROM ${table} WHERE ${column} <= ? LIMIT ?`;
    return this.run(`DELETE FROM ${table} WHERE rowid IN (${oldest})`, value, limit);
  }

  /**
   * Moves the write-ahead log into the database file and empties it. SQLite would do so on closing,
   * but the driver keeps the connection until every statement has been collected as garbage.
   */
  checkpoint(): void {
    if (this.#connection.isTransaction) this.script('ROLLBACK');
    // Writers wait while this waits for a reader, such as an export. That one checkpoints when it ends.
    const [patience] = this.column<number>('PRAGMA busy_timeout');
    this.script(`PRAGMA busy_timeout = ${CHECKPOINT_WAIT_MS}`);
    try {
      this.script('PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.script(`PRAGMA busy_timeout = ${patience}`);
    }
  }

  close(): void {
    this.#statements.clear();
    this.#connection.close();
  }

  #statement(sql: string): StatementSyncInstance {
    const statement = this.#statements.get(sql) ?? this.#connection.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #translated<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      const { message } = cause as Error;
      if (DUPLICATE.test(message)) throw new DuplicateError(message, { cause });
      if (!UNAVAILABLE.test(message)) throw cause;
      this.lastFaultAt = performance.now();
      throw new StoreUnavailableError(`SQLite cannot be used: ${message}`, { cause });
    }
  }
}
