import { type Clock, DAY, MINUTE } from '../duration.js';
import type { SiteWriter } from '../sites/site-writer.js';
import type { Store } from '../store/store.js';
import { nextSlot } from './checks/timing.js';

/** Small enough that one batch holds SQLite, and with it every request, for a few milliseconds. */
const BATCH = 200;
/** For chores that take several queries for each site. */
const SITE_BATCH = 20;
const ALERT_RETENTION_MS = 30 * DAY;
/** Far longer than a web process may lag before it reloads every pass. */
const TOMBSTONE_LIFE_MS = 10 * MINUTE;

interface Dependencies {
  store: Store;
  writer: SiteWriter;
  clock: Clock;
  retentionMs: number;
  intervalMs: number;
  leaseMs: number;
}

/** Chores that any worker may do, or several at once. Each does one batch and says whether more is left. */
export class Housekeeping {
  constructor(private readonly deps: Dependencies) {}

  /** Finishes the work of a process that died between recording a result and filing it. */
  async fileOutboxes(): Promise<boolean> {
    const { store, writer } = this.deps;
    const sites = await store.sites.withOutbox(SITE_BATCH);
    for (const site of sites) await writer.fileOutbox(site);
    return sites.length === SITE_BATCH;
  }

  async prune(): Promise<boolean> {
    const { store, clock, retentionMs } = this.deps;
    const now = clock();
    const removed = [
      await store.checks.prune(now - retentionMs, BATCH),
      await store.alerts.prune(now - Math.min(retentionMs, ALERT_RETENTION_MS), BATCH),
      await store.credentials.prune(now, BATCH),
      await store.counters.prune(now, BATCH),
    ];
    return [
      removed.includes(BATCH),
      await this.#purgeTombstones(now),
      await this.#pullInDueTimes(now),
    ].includes(true);
  }

  /** The history goes once more: a worker may have filed a check just after the site was deleted. */
  async #purgeTombstones(now: number): Promise<boolean> {
    const { store, writer } = this.deps;
    const ids = await store.sites.tombstones(now - TOMBSTONE_LIFE_MS, SITE_BATCH);
    for (const id of ids) {
      await writer.removeHistory(id);
      await store.sites.purge(id);
    }
    return ids.length === SITE_BATCH;
  }

  /** After `CHECK_INTERVAL` is shortened, a due time from the old one would let the pass run out first. */
  async #pullInDueTimes(now: number): Promise<boolean> {
    const { store, writer, intervalMs, leaseMs } = this.deps;
    const horizon = now + 2 * Math.max(intervalMs, leaseMs);
    const sites = await store.schedule.dueAfter(horizon, SITE_BATCH);
    for (const { id } of sites) {
      await writer.change(id, (site) =>
        site.dueAt !== null && site.dueAt > horizon
          ? { ...site, dueAt: nextSlot(id, now, intervalMs) }
          : undefined,
      );
    }
    return sites.length === SITE_BATCH;
  }
}
