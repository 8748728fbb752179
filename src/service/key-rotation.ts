// Changes `SECRET_KEY` in two steps. One write moves the database to the new key, which can then open all
// that the old one sealed. Only after that is each secret sealed again. So wherever this is killed, one of
// the two keys opens everything.
import { renameSync } from 'node:fs';
import type { Config } from '../config/config.js';
import { SiteWriter } from '../sites/site-writer.js';
import { readEach } from '../store/page.js';
import { type Site, sealedIn, withEachSealed } from '../store/records.js';
import type { Store } from '../store/store.js';
import { Vault } from '../store/vault.js';
import { UsageError } from '../usage-error.js';
import { keyPath, nextKeyPath, readOrMakeKey } from './key-file.js';
import { unlock } from './storage.js';

async function switchKey(store: Store, config: Config, givenKey: string | undefined): Promise<Vault> {
  const stored = await store.meta.get('keyCheck');
  if (!stored) throw new UsageError('This database has no key yet, so there is none to change.');
  const switchedAlready = givenKey && (await Vault.fitting(givenKey, stored));
  if (switchedAlready) return switchedAlready;

  const vault = await unlock(store, config);
  const key = givenKey ?? readOrMakeKey(nextKeyPath(config));
  if (!(await store.meta.replace('keyCheck', stored, await vault.checkFor(key)))) {
    throw new Error('Another command changed the key meanwhile. This one changed nothing.');
  }
  if (!givenKey) renameSync(nextKeyPath(config), keyPath(config));
  return unlock(store, { ...config, secretKey: key });
}

async function reseal(site: Site, vault: Vault, writer: SiteWriter): Promise<boolean> {
  const fresh = new Map<string, string>();
  for (const sealed of sealedIn(site)) {
    const resealed = await vault.resealed(sealed);
    if (resealed !== sealed) fresh.set(sealed, resealed);
  }
  if (fresh.size === 0) return false;
  // A secret that an owner has changed meanwhile is left as they set it.
  await writer.change(site.id, (latest) => withEachSealed(latest, (sealed) => fresh.get(sealed) ?? sealed));
  return true;
}

async function resealQueue({ alerts }: Store, vault: Vault): Promise<void> {
  for await (const waiting of readEach((range) => alerts.matching({ settledAt: null }, range))) {
    if (waiting.siteId !== null || !waiting.sealed) continue;
    const { id, sealed } = waiting;
    await alerts.updateMatching({ id, sealed }, { sealed: await vault.resealed(sealed) });
  }
}

/** With no key given, makes one and keeps it in the key file. Returns how many sites were sealed again. */
export async function rotateKey(store: Store, config: Config, givenKey: string | undefined): Promise<number> {
  const vault = await switchKey(store, config, givenKey);
  const writer = new SiteWriter(store, Date.now);
  let count = 0;
  for await (const site of readEach(store.sites.list)) if (await reseal(site, vault, writer)) count += 1;
  await resealQueue(store, vault);
  return count;
}
