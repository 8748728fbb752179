import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { errorCode } from '../error-code.js';
import type { Store } from '../store/store.js';
import { Vault } from '../store/vault.js';
import { UsageError } from '../usage-error.js';
import { keyPath, nextKeyPath, readKey, readOrMakeKey } from './key-file.js';

export interface Storage {
  store: Store;
  vault: Vault;
}

export function sqlitePath({ dataDir }: Config): string {
  return join(dataDir, 'saltedhashed.db');
}

/** Loads only the driver that is used. */
export async function openStore(config: Config): Promise<Store> {
  if (config.mongodbUrl)
    return (await import('../store/mongo/open.js')).openMongo(config.mongodbUrl, config.checkIntervalMs);
  const { openSqlite } = await import('../store/sqlite/open.js');
  try {
    return openSqlite(sqlitePath(config), config.checkIntervalMs);
  } catch (error) {
    if (!['EACCES', 'EEXIST', 'ENOENT', 'ENOTDIR', 'EPERM', 'EROFS'].includes(errorCode(error))) throw error;
    throw new UsageError(`DATA_DIR takes a folder that can be written to: ${(error as Error).message}`);
  }
}

/** For a command that must fail in the wrong folder, not work on a new and empty database. */
export function openExistingStore(config: Config): Promise<Store> {
  if (config.mongodbUrl || existsSync(sqlitePath(config))) return openStore(config);
  throw new UsageError(`There is no database at ${sqlitePath(config)}. Set DATA_DIR or MONGODB_URL.`);
}

/** `SECRET_KEY`, or with SQLite the key that an earlier start kept beside the data. */
export function existingKey(config: Config): string | undefined {
  if (config.secretKey) return config.secretKey;
  if (config.mongodbUrl) {
    throw new UsageError(
      'SECRET_KEY is needed with MONGODB_URL, the same in every process. It takes at least 32 random ' +
        'characters: try `openssl rand -hex 32`.',
    );
  }
  return readKey(keyPath(config));
}

/** A `key rotate` that was killed may have changed the database's key and not yet the file. */
async function finishKeyFile(config: Config, storedCheck: string): Promise<void> {
  const next = readKey(nextKeyPath(config));
  if (next && (await Vault.fitting(next, storedCheck))) renameSync(nextKeyPath(config), keyPath(config));
}

export async function unlock(store: Store, config: Config): Promise<Vault> {
  if (await store.meta.get('importing')) {
    throw new Error('An import into this database did not finish. Run `saltedhashed import` again.');
  }
  const stored = await store.meta.get('keyCheck');
  if (stored && !config.secretKey) await finishKeyFile(config, stored);
  const key = existingKey(config) ?? (stored ? undefined : readOrMakeKey(keyPath(config)));
  const vault =
    key &&
    (await Vault.fitting(key, stored ?? (await store.meta.setOnce('keyCheck', new Vault(key).keyCheck))));
  if (vault) return vault;
  const problem = key ? 'does not fit the stored data' : `is not set, and ${keyPath(config)} is missing`;
  throw new UsageError(
    `SECRET_KEY ${problem}. It takes the key that this database was made with, or was last changed to.`,
  );
}

/** The store with the key that fits it. */
export async function openStorage(config: Config): Promise<Storage> {
  // A missing key is reported at once, not after a wait for the database.
  existingKey(config);
  const store = await openStore(config);
  try {
    return { store, vault: await unlock(store, config) };
  } catch (error) {
    await store.close();
    throw error;
  }
}
