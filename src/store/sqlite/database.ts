import Libsql from 'libsql';
import { DuplicateError, type Range, StoreUnavailableError } from '../store.js';

type Value = string | number | null;

const CHECKPOINT_WAIT_MS = 500;
const UNAVAILABLE = /^SQLITE_(FULL|IOERR|BUSY|LOCKED|READONLY|CANTOPEN|NOMEM)/;

/** One connection: cached statements, and errors translated into the store's own. */
export class Database {
  /** When a statement last failed for want of space or access. */
  lastFaultAt = Number.NEGATIVE_INFINITY;
  readonly #connection: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement>();

  constructor(path: string) {
    this.#connection = new Libsql(path);
  }

  get open(): boolean {
    return this.#connection.open;
  }

  script(sql: string): void {
    this.#translated(() => this.#connection.exec(sql));
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: Value[]): number {
    return this.#translated(() => this.#statement(sql).run(values).changes);
  }

  // Every read runs to its end: a statement left half-stepped would keep its transaction open.
  rows<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#translated(() => this.#statement(sql).all(values) as Row[]);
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
      if (this.#connection.inTransaction) this.script('ROLLBACK');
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
   * but libsql keeps the connection until every statement has been collected as garbage.
   */
  checkpoint(): void {
    if (this.#connection.inTransaction) this.script('ROLLBACK');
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

  #statement(sql: string): Libsql.Statement {
    const statement = this.#statements.get(sql) ?? this.#connection.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #translated<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      const { code = '', message } = cause as { code?: string; message: string };
      if (/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)/.test(code)) throw new DuplicateError(message, { cause });
      if (!UNAVAILABLE.test(code)) throw cause;
      this.lastFaultAt = performance.now();
      throw new StoreUnavailableError(`SQLite cannot be used: ${message}`, { cause });
    }
  }
}
