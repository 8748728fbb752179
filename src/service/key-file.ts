// With SQLite and no `SECRET_KEY`, the key is a file beside the data.
import { randomBytes } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  linkSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../config/config.js';
import { errorCode } from '../error-code.js';
import { UsageError } from '../usage-error.js';

export function keyPath({ dataDir }: Config): string {
  return join(dataDir, 'secret.key');
}

/** Where a new key waits until the database has changed to it. */
export function nextKeyPath(config: Config): string {
  return `${keyPath(config)}.new`;
}

export function readKey(path: string): string | undefined {
  return (existsSync(path) && readFileSync(path, 'utf8').trim()) || undefined;
}

/** A file's name is not on the disk until its folder is. Windows cannot flush a folder. */
function flushFolderOf(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } catch (error) {
    if (errorCode(error) !== 'EINVAL') throw error;
  } finally {
    closeSync(folder);
  }
}

/** A link appears whole or not at all, so of two processes that start together, both get the same key. */
export function readOrMakeKey(path: string): string {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(draft, path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
  flushFolderOf(path);
  const key = readKey(path);
  if (key) return key;
  throw new UsageError(`${path} is empty. Delete it, or set SECRET_KEY.`);
}
