import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import { Check, type XStatic } from 'typebox/schema';
import { errorCode } from '../../error-code.js';
import { UsageError } from '../../usage-error.js';
import type { Site } from '../site/site.js';

const STATE = {
  type: 'object',
  required: ['origin', 'username', 'passwords'],
  properties: {
    origin: { type: 'string' },
    username: { type: 'string' },
    // Those that the account may have, likeliest first.
    passwords: { type: 'array', items: { type: 'string' }, minItems: 1 },
  },
} as const;

type State = XStatic<typeof STATE>;

/** Whole or not at all, on the disk before it returns, and for its owner's eyes alone. */
export function writePrivately(path: string, value: unknown): void {
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600, flag: 'wx', flush: true });
  renameSync(draft, path);
}

/** Node cannot lock a file, but SQLite can, on every system. The system lets go when the process dies. */
function lock(path: string): DatabaseSyncInstance {
  let database: DatabaseSyncInstance | undefined;
  try {
    database = new DatabaseSync(`${path}.lock`, { timeout: 0 });
    database.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    return database;
  } catch (error) {
    database?.close();
    throw new UsageError(
      /locked/.test(String(error))
        ? `another walk or endpoint is using ${path}. Wait for it to end`
        : `${path} cannot be written. Name another place with --state`,
    );
  }
}

function stateIn(path: string, { origin, username }: Omit<State, 'passwords'>): State | undefined {
  let state: unknown;
  try {
    state = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
  }
  if (!Check(STATE, state))
    throw new UsageError(
      `${path} cannot be read as a state file, and was left alone. Name another with --state`,
    );
  if (state.origin === origin && state.username === username) return state;
  throw new UsageError(
    `${path} keeps the password of another account or site. Name another file with --state`,
  );
}

/** Keeps an account's passwords from one run to the next, and keeps a second run out meanwhile. */
export class StateFile {
  /** What an earlier run left. */
  readonly passwords: string[];
  readonly #owner: Omit<State, 'passwords'>;
  readonly #lock: DatabaseSyncInstance;

  constructor(
    readonly path: string,
    { origins, username }: Site,
  ) {
    this.#owner = { origin: origins[0].origin, username };
    this.#lock = lock(path);
    try {
      this.passwords = stateIn(path, this.#owner)?.passwords ?? [];
    } catch (error) {
      this.close();
      throw error;
    }
  }

  save(passwords: string[]): void {
    writePrivately(this.path, { ...this.#owner, passwords });
  }

  remove(): void {
    rmSync(this.path, { force: true });
    rmSync(`${this.path}.new`, { force: true });
  }

  close(): void {
    this.#lock.close();
    rmSync(`${this.path}.lock`, { force: true });
  }
}
