import { MongoClient, MongoError } from 'mongodb';
import { DAY } from '../../duration.js';
import { type Store, StoreUnavailableError } from '../store.js';
import { accountStore } from './accounts.js';
import { alertStore } from './alerts.js';
import { bulkStore } from './bulk.js';
import { checkStore } from './checks.js';
import { counterStore } from './counters.js';
import { credentialStore } from './credentials.js';
import { databaseOf } from './database-name.js';
import type { Documents, Stored } from './documents.js';
import { withStoreErrors } from './errors.js';
import { metaStore } from './meta.js';
import { passStore } from './passes.js';
import { receiptStore } from './receipts.js';
import { scheduleStore } from './schedule.js';
import { migrate } from './schema.js';
import { siteStore } from './sites.js';
import { suspensionStore } from './suspensions.js';

/** Long enough for a start to sit out an election. Once open, callers are answered sooner: see errors.ts. */
const PATIENCE_MS = 15_000;

function newClient(url: string): MongoClient {
  // Set here so that the URL cannot weaken them: what is acknowledged must survive a failover,
  // and a lagging secondary could show a pass that has been taken away.
  return new MongoClient(url, {
    appName: 'saltedhashed',
    writeConcern: { w: 'majority', wtimeoutMS: PATIENCE_MS },
    readPreference: 'primary',
    readConcern: { level: 'local' },
    serverSelectionTimeoutMS: PATIENCE_MS,
    socketTimeoutMS: 4 * PATIENCE_MS,
    ignoreUndefined: true,
  });
}

export async function openMongo(url: string, checkIntervalMs = DAY): Promise<Store> {
  let client: MongoClient | undefined;
  try {
    client = newClient(url);
    const db = await databaseOf(client, url);
    await migrate(db, checkIntervalMs);
    const documentsOf = (name: string): Documents => db.collection<Stored>(name);
    return {
      accounts: withStoreErrors(accountStore(documentsOf('accounts'))),
      credentials: withStoreErrors(credentialStore(documentsOf('credentials'))),
      suspensions: withStoreErrors(suspensionStore(documentsOf('suspensions'))),
      sites: withStoreErrors(siteStore(documentsOf('sites'))),
      schedule: withStoreErrors(scheduleStore(documentsOf('sites'))),
      passes: withStoreErrors(passStore(documentsOf('sites'), db)),
      checks: withStoreErrors(checkStore(documentsOf('checks'))),
      alerts: withStoreErrors(alertStore(documentsOf('alerts'))),
      counters: withStoreErrors(counterStore(documentsOf('counters'))),
      receipts: withStoreErrors(receiptStore(documentsOf('receipts'))),
      meta: withStoreErrors(metaStore(documentsOf('meta'))),
      bulk: withStoreErrors(bulkStore(documentsOf), 4 * PATIENCE_MS),
      ...withStoreErrors({
        async ping(): Promise<void> {
          await documentsOf('meta').updateOne({ _id: 'ping' }, { $inc: { value: 1 } }, { upsert: true });
        },
      }),
      close: () => db.client.close(),
    };
  } catch (error) {
    await client?.close();
    if (!(error instanceof MongoError)) throw error;
    throw new StoreUnavailableError(
      `MONGODB_URL does not lead to a database that can be used: ${error.message}`,
    );
  }
}
