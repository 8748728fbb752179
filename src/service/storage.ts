import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { errorCode } from '../error-code.js';
import type { Store } from '../store/store.js';
import { Vault } from '../store/vault.js';
import { UsageError } from '../usage-error.js';

export interface Storage {
  store: Store;
  vault: Vault;
}

export function sqlitePath({ dataDir }: Config): string {
  return join(dataDir, 'saltedhashed.db');
}

function keyPath({ dataDir }: Config): string {
  return join(dataDir, 'secret.key');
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

/** `SECRET_KEY`, or with SQLite the key that an earlier start kept beside the data. */
export function existingKey(config: Config): string | undefined {
  if (config.secretKey) return config.secretKey;
  if (config.mongodbUrl) {
    throw new UsageError(
      'SECRET_KEY is needed with MONGODB_URL, the same in every process. It takes at least 32 random ' +
        'characters: try `openssl rand -hex 32`.',
    );
  }
  return (existsSync(keyPath(config)) && readFileSync(keyPath(config), 'utf8').trim()) || undefined;
}

/** A link appears whole or not at all, so of two processes that start together, both get the same key. */
function makeKey(config: Config): string {
  const draft = `${keyPath(config)}.${process.pid}`;
  writeFileSync(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(draft, keyPath(config));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
  const key = existingKey(config);
  if (key) return key;
  throw new UsageError(`${keyPath(config)} is empty. Delete it, or set SECRET_KEY.`);
}

async function unlock(store: Store, config: Config): Promise<Vault> {
  if (await store.meta.get('importing')) {
    throw new Error('An import into this database did not finish. Run `saltedhashed import` again.');
  }
  const stored = await store.meta.get('keyCheck');
  const key = existingKey(config) ?? (stored ? undefined : makeKey(config));
  const vault = key === undefined ? undefined : new Vault(key);
  if (vault && vault.keyCheck === (stored ?? (await store.meta.setOnce('keyCheck', vault.keyCheck))))
    return vault;
  const problem = vault ? 'does not fit the stored data' : `is not set, and ${keyPath(config)} is missing`;
  throw new UsageError(`SECRET_KEY ${problem}. It takes the key that this database was made with.`);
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
