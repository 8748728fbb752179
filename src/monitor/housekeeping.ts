import type { Accounts } from '../accounts/accounts.js';
import { CLOCK_SKEW_MS, type Clock, DAY, MINUTE } from '../duration.js';
import { afterExpiry, withPassEndingBy } from '../sites/expiry.js';
import { afterReminder, REMINDER_INTERVAL_MS } from '../sites/reminders.js';
import type { SiteWriter } from '../sites/site-writer.js';
import { PASS_LIFE_IN_INTERVALS } from '../sites/visibility.js';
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
  accounts: Accounts;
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

  /** The public stops seeing a pass by its date alone. This tells the owner. */
  async endPasses(): Promise<boolean> {
    const { store, writer, clock } = this.deps;
    const now = clock();
    const sites = await store.sites.withPassEnding({ after: 0, by: now }, SITE_BATCH);
    for (const { id } of sites) await writer.change(id, (site) => afterExpiry(site, now));
    return sites.length === SITE_BATCH;
  }

  async remind(): Promise<boolean> {
    const { store, writer, clock } = this.deps;
    const now = clock();
    const sites = await store.sites.withReminder({ after: 0, by: now }, SITE_BATCH);
    for (const { id } of sites) await writer.change(id, (site) => afterReminder(site, now));
    return sites.length === SITE_BATCH;
  }

  /** Finishes the work of a process that died while it deleted an account. */
  async closeAccounts(): Promise<boolean> {
    const { store, accounts } = this.deps;
    const [account] = await store.accounts.closing(1);
    if (account) await accounts.remove(account);
    return account !== undefined;
  }

  async prune(): Promise<boolean> {
    const { store, clock, retentionMs } = this.deps;
    const now = clock();
    const removed = [
      await store.checks.prune(now - retentionMs, BATCH),
      await store.alerts.prune(now - Math.min(retentionMs, ALERT_RETENTION_MS), BATCH),
      await store.credentials.prune(now, BATCH),
      await store.counters.prune(now, BATCH),
      await store.receipts.prune(now, BATCH),
    ];
    return (await this.#purgeTombstones(now)) || removed.includes(BATCH);
  }

  /** Nothing may wait for a date that came from a longer `CHECK_INTERVAL`, or from a clock that was ahead. */
  async pullInDates(): Promise<boolean> {
    const now = this.deps.clock();
    const more = [
      await this.#pullInPasses(now),
      await this.#pullInDueTimes(now),
      await this.#pullInAlerts(now),
      await this.#pullInReminders(now),
    ];
    return more.includes(true);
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

  async #pullInPasses(now: number): Promise<boolean> {
    const { store, writer, intervalMs } = this.deps;
    const end = now + PASS_LIFE_IN_INTERVALS * intervalMs;
    const tooLate = { after: end + CLOCK_SKEW_MS, by: Number.MAX_SAFE_INTEGER };
    const sites = await store.sites.withPassEnding(tooLate, SITE_BATCH);
    for (const { id } of sites) await writer.change(id, (site) => withPassEndingBy(site, end, now));
    return sites.length === SITE_BATCH;
  }

  async #pullInAlerts(now: number): Promise<boolean> {
    const { store, leaseMs } = this.deps;
    const alerts = await store.alerts.touchedAfter(now + CLOCK_SKEW_MS, SITE_BATCH);
    for (const alert of alerts) {
      // One that is on its way keeps a lease, or it would be sent twice.
      const dueAt = alert.state === 'sending' ? now + leaseMs : now;
      await store.alerts.update(alert, { dueAt, touchedAt: now, createdAt: Math.min(alert.createdAt, now) });
    }
    return alerts.length === SITE_BATCH;
  }

  async #pullInReminders(now: number): Promise<boolean> {
    const { store, writer, intervalMs } = this.deps;
    const end = now + Math.max(REMINDER_INTERVAL_MS, intervalMs);
    const tooLate = { after: end + CLOCK_SKEW_MS, by: Number.MAX_SAFE_INTEGER };
    const sites = await store.sites.withReminder(tooLate, SITE_BATCH);
    for (const { id } of sites)
      await writer.change(id, (site) => ({
        ...site,
        remindAt: site.remindAt && Math.min(site.remindAt, end),
      }));
    return sites.length === SITE_BATCH;
  }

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
