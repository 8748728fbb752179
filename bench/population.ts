import { randomBytes } from 'node:crypto';
import { readConfig } from '../src/config/config.js';
import { DAY, HOUR } from '../src/duration.js';
import { newSigningSecret } from '../src/net/signature.js';
import { buildCore, type Core } from '../src/service/core.js';
import { openStorage } from '../src/service/storage.js';
import { newId, type Site } from '../src/store/records.js';
import { aCheck, aPassingSite } from '../test/support/records.js';

export const OWNERSHIP_TOKEN = `saltedhashed-${'0'.repeat(32)}`;

/** What each part of the benchmark is given. */
export interface Bench {
  /** The settings of a new, empty database. */
  newDatabase(): Record<string, string>;
  /** The port of `sites-server.mjs`. */
  sitesPort: string;
}

export interface Population extends Core {
  settings: Record<string, string>;
  size: number;
  hostOf(index: number): string;
  accountIds: string[];
}

interface Plan {
  size: number;
  perAccount?: number;
  /** By default, names that lead to `sites-server.mjs`. */
  hostOf?: (index: number) => string;
  /** What sets a site apart. By default it hashes with bcrypt 10, and is not due for hours. */
  siteOf?: (index: number) => Partial<Site>;
}

/** Fills a new database with proven sites as they stand after a week: a pass, and a full memory of salts. */
export async function populate(bench: Bench, plan: Plan): Promise<Population> {
  const {
    size,
    perAccount = 100,
    hostOf = (index) => `s${index}.localhost:${bench.sitesPort}`,
    siteOf,
  } = plan;
  const settings = bench.newDatabase();
  const config = readConfig(settings);
  const core = buildCore(config, await openStorage(config));
  const sealedSigningSecret = await core.vault.seal(newSigningSecret());
  const now = Date.now();

  const accounts = Array.from({ length: Math.ceil(size / perAccount) }, (_, index) => ({
    id: newId(now),
    email: `owner${index}@example.com`,
    createdAt: now,
    suspended: false,
    closing: false,
  }));
  await core.store.bulk.write('accounts', accounts);

  function site(index: number): Site {
    const id = newId(now - DAY + index);
    return aPassingSite(hostOf(index), now - HOUR, {
      id,
      accountId: accounts[index % accounts.length].id,
      baseUrl: `http://${hostOf(index)}`,
      endpointPath: '/bcrypt-10',
      ownership: { state: 'proven', method: 'http', provenAt: now - DAY, misses: null },
      ownershipToken: OWNERSHIP_TOKEN,
      sealedSigningSecret,
      latestCheck: aCheck(id, now - HOUR),
      memory: {
        saltFingerprints: randomBytes(48 * 8)
          .toString('hex')
          .match(/.{16}/g),
        probeFindings: {},
      },
      ...siteOf?.(index),
    });
  }
  for (let start = 0; start < size; start += 1000) {
    const sites = Array.from({ length: Math.min(1000, size - start) }, (_, offset) => site(start + offset));
    await core.store.bulk.write('sites', sites);
    await core.store.bulk.write(
      'checks',
      sites.map(({ latestCheck }) => latestCheck),
    );
  }
  return { ...core, settings, size, hostOf, accountIds: accounts.map(({ id }) => id) };
}

/** Makes the first sites of every account due at a time. */
export async function makeDue(population: Population, perAccount: number, dueAt: number): Promise<void> {
  for (const accountId of population.accountIds) {
    for (const { id } of await population.store.sites.ofAccount(accountId, { limit: perAccount })) {
      await population.writer.change(id, (site) => ({ ...site, dueAt }));
    }
  }
}
