import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Site } from '../store/records.js';
import type { Store } from '../store/store.js';
import { settled } from './state.js';

/** SQLite holds every request while it deletes, so a long history goes in pieces of a few milliseconds. */
const REMOVAL_BATCH = 200;
/** Between two pieces, requests are served and another process can take the write lock. */
const REMOVAL_PAUSE_MS = 2;

interface Events {
  writing: [host: string, write: Promise<unknown>];
  written: [site: Site];
  alerted: [];
}

/** The one way to change a stored site. Its events tell the rest of this process, without waiting for a poll. */
export class SiteWriter extends EventEmitter<Events> {
  constructor(private readonly store: Pick<Store, 'sites' | 'checks' | 'alerts'>) {
    super();
  }

  /**
   * Applies `change` to the latest state, again if another writer got in between. A `change` that returns
   * nothing writes nothing. Resolves to the site as written, or undefined when it was not.
   */
  async change(id: string, change: (site: Site) => Site | undefined): Promise<Site | undefined> {
    const site = await this.#write(id, change);
    // Best effort: the change itself is safe, and a worker files whatever is left in an outbox.
    if (site?.outbox) await this.fileOutbox(site).catch(() => {});
    return site;
  }

  /** Moves checks and alerts to their collections. Safe to repeat, and to run twice at once. */
  async fileOutbox({ id, outbox }: Site): Promise<void> {
    if (!outbox) return;
    for (const check of outbox.checks) await this.store.checks.add(check);
    for (const alert of outbox.alerts) await this.store.alerts.add(alert);
    if (outbox.alerts.length > 0) this.emit('alerted');

    const filed = new Set([...outbox.checks, ...outbox.alerts].map((entry) => entry.id));
    await this.#write(id, (site) => {
      if (!site.outbox) return undefined;
      const checks = site.outbox.checks.filter((check) => !filed.has(check.id));
      const alerts = site.outbox.alerts.filter((alert) => !filed.has(alert.id));
      return { ...site, outbox: checks.length + alerts.length > 0 ? { checks, alerts } : null };
    });
  }

  async remove(site: Site, now: number): Promise<void> {
    await this.#announced(site, this.store.sites.remove(site.id, now));
    await this.removeHistory(site.id);
  }

  async removeHistory(siteId: string): Promise<void> {
    for (const records of [this.store.alerts, this.store.checks]) {
      while ((await records.removeOfSite(siteId, REMOVAL_BATCH)) === REMOVAL_BATCH)
        await sleep(REMOVAL_PAUSE_MS);
    }
  }

  #announced<T>({ host, formerHosts }: Site, write: Promise<T>): Promise<T> {
    for (const touched of [host, ...formerHosts]) this.emit('writing', touched, write);
    return write;
  }

  async #write(id: string, change: (site: Site) => Site | undefined): Promise<Site | undefined> {
    for (;;) {
      const current = await this.store.sites.get(id);
      const changed = current && change(current);
      if (!changed) return undefined;
      const site = settled({ ...changed, revision: current.revision + 1 });
      if (await this.#announced(site, this.store.sites.replace(site))) {
        this.emit('written', site);
        return site;
      }
    }
  }
}
