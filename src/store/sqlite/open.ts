import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { DAY } from '../../duration.js';
import { type Store, StoreUnavailableError } from '../store.js';
import { accountStore } from './accounts.js';
import { alertStore } from './alerts.js';
import { bulkStore } from './bulk.js';
import { checkStore } from './checks.js';
import { counterStore } from './counters.js';
import { credentialStore } from './credentials.js';
import { Database } from './database.js';
import { metaStore } from './meta.js';
import { passStore } from './passes.js';
import { receiptStore } from './receipts.js';
import { scheduleStore } from './schedule.js';
import { migrate } from './schema.js';
import { siteStore } from './sites.js';
import { suspensionStore } from './suspensions.js';
import { refuseCopyWithoutLog, settle, startLog } from './write-ahead-log.js';

/** On a full disk a small write may fit where a larger one just failed, so a fault counts for a while. */
const FAULT_MEMORY_MS = 5000;

const SETTINGS = `
  PRAGMA busy_timeout = 5000;
  PRAGMA synchronous = FULL;
  PRAGMA secure_delete = ON;
  PRAGMA journal_size_limit = 16777216;`;

export function openSqlite(path: string, checkIntervalMs = DAY): Store {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  // SQLite would make the file readable by everyone; its journals take the mode from here.
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
  const database = new Database(path);
  try {
    database.script(SETTINGS);
    refuseCopyWithoutLog(database, path);
    migrate(database, path, checkIntervalMs);
    startLog(database);
    // A lock that was met while starting says nothing about the disk.
    database.lastFaultAt = Number.NEGATIVE_INFINITY;
    settle(database, path);
  } catch (cause) {
    database.close();
    if (!(cause as { code?: string }).code) throw cause;
    throw new Error(`${path} cannot be opened as a database: ${(cause as Error).message}`, { cause });
  }

  return {
    accounts: accountStore(database),
    credentials: credentialStore(database),
    suspensions: suspensionStore(database),
    sites: siteStore(database),
    schedule: scheduleStore(database),
    passes: passStore(database),
    checks: checkStore(database),
    alerts: alertStore(database),
    counters: counterStore(database),
    receipts: receiptStore(database),
    meta: metaStore(database),
    bulk: bulkStore(database),
    async ping() {
      if (performance.now() - database.lastFaultAt < FAULT_MEMORY_MS) {
        throw new StoreUnavailableError('SQLite has just refused a write.');
      }
      database.run("INSERT OR REPLACE INTO meta (key, value) VALUES ('ping', hex(randomblob(4)))");
    },
    async close() {
      if (!database.open) return;
      settle(database, path);
      database.close();
    },
  };
}
