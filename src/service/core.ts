import { Accounts } from '../accounts/accounts.js';
import { Credentials } from '../accounts/credentials.js';
import { Suspensions } from '../accounts/suspensions.js';
import { Teams } from '../accounts/teams.js';
import type { Config } from '../config/config.js';
import { loadConfig } from '../config/environment.js';
import { type Clock, DAY, HOUR } from '../duration.js';
import { SiteWriter } from '../sites/site-writer.js';
import { Sites } from '../sites/sites.js';
import { Quota } from '../store/quota.js';
import { openStorage, type Storage } from './storage.js';

/** The part of the object graph that needs no network, which the operator's commands use too. */
export interface Core extends Storage {
  config: Config;
  clock: Clock;
  quota: (name: string, limit: number, windowMs: number) => Quota;
  hashingBudget: Quota;
  writer: SiteWriter;
  sites: Sites;
  teams: Teams;
  accounts: Accounts;
  credentials: Credentials;
  suspensions: Suspensions;
}

export function buildCore(config: Config, { store, vault }: Storage, clock: Clock = Date.now): Core {
  const quota: Core['quota'] = (name, limit, windowMs) =>
    new Quota({ name, limit, windowMs }, { counters: store.counters, vault, clock });
  const hashingBudget = quota('hashing', config.hashingBudgetMs, DAY);
  const writer = new SiteWriter(store, clock);
  const sites = new Sites({
    store,
    writer,
    vault,
    clock,
    quotas: { hashing: hashingBudget, testAlerts: quota('test-alerts', 10, HOUR) },
    allowPrivate: config.allowPrivateTargets,
    maxPerAccount: config.maxSitesPerAccount,
    intervalMs: config.checkIntervalMs,
  });
  const suspensions = new Suspensions({ store, sites, writer, clock });
  const teams = new Teams({
    store,
    writer,
    suspensions,
    vault,
    clock,
    maxPerAccount: config.maxSitesPerAccount,
  });
  return {
    config,
    store,
    vault,
    clock,
    quota,
    hashingBudget,
    writer,
    sites,
    teams,
    accounts: new Accounts({ store, teams, clock, signUp: config.signUp }),
    credentials: new Credentials({ store, clock }),
    suspensions,
  };
}

/** For a command that does one thing to the service's database and leaves. */
export async function withCore(work: (core: Core) => Promise<void>): Promise<void> {
  const config = loadConfig();
  const storage = await openStorage(config);
  try {
    await work(buildCore(config, storage));
  } finally {
    await storage.store.close();
  }
}
