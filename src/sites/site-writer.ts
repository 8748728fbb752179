import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../duration.js';
import type { Account, Outbox, Outgoing, Role, Site, Tombstone } from '../store/records.js';
import type { Store } from '../store/store.js';
import { periodsShowing } from './periods.js';
import { noSuchSite, requireRole } from './rights.js';
import { settled } from './state.js';

/** SQLite holds every request while it deletes, so a long history goes in pieces of a few milliseconds. */
const REMOVAL_BATCH = 200;
/** Between two pieces, requests are served and another process can take the write lock. */
const REMOVAL_PAUSE_MS = 2;

type Edit<Result> = (latest: Site) => Result | Promise<Result>;

interface Events {
  writing: [host: string, write: Promise<unknown>];
  written: [site: Site];
  alerted: [];
}

/** What has come into an outbox since `filed` was read from it. */
function unfiled(outbox: Outbox, filed: Outbox): Outbox | null {
  const ids = new Set([...filed.checks, ...filed.alerts].map(({ id }) => id));
  const checks = outbox.checks.filter(({ id }) => !ids.has(id));
  const alerts = outbox.alerts.filter(({ id }) => !ids.has(id));
  if (outbox.webhookChangedAt !== filed.webhookChangedAt) return { ...outbox, checks, alerts };
  return checks.length + alerts.length > 0 ? { checks, alerts } : null;
}

/** The one way to change a stored site. Its events tell the rest of this process, without waiting for a poll. */
export class SiteWriter extends EventEmitter<Events> {
  constructor(
    private readonly store: Pick<Store, 'sites' | 'checks' | 'alerts'>,
    private readonly clock: Clock,
  ) {
    super();
  }

  /**
   * Applies `change` to the latest state, again if another writer got in between. A `change` that returns
   * nothing writes nothing. Resolves to the site as written, or undefined when it was not.
   */
  async change(id: string, change: Edit<Site | undefined>): Promise<Site | undefined> {
    const site = await this.#write(id, change);
    // Best effort: the change itself is safe, and a worker files whatever is left in an outbox.
    if (site?.outbox) await this.fileOutbox(site).catch(() => {});
    return site;
  }

  /** A change that a person asks for, made only if they have the role at the moment of the write. */
  async changeAs(role: Role, by: Account, id: string, change: Edit<Site>): Promise<Site> {
    const changed = await this.change(id, (latest) => {
      requireRole(latest, by, role);
      return change(latest);
    });
    return changed ?? noSuchSite();
  }

  /** Moves checks and alerts to their collections. Safe to repeat, and to run twice at once. */
  async fileOutbox(site: Site | Tombstone): Promise<void> {
    const { id, outbox } = site;
    if (!outbox) return;
    const { checks, alerts, sites } = this.store;
    const { webhookChangedAt: dueAt } = outbox;
    // One that is on its way to the old URL is taken back too, so that its answer decides nothing.
    if (dueAt)
      await alerts.updateMatching(
        { siteId: id, channel: 'webhook', settledAt: null },
        { state: 'pending', dueAt, touchedAt: dueAt, waitAsked: false },
      );
    for (const check of outbox.checks) await checks.add(check);
    for (const alert of outbox.alerts) await alerts.add(alert);
    if (dueAt || outbox.alerts.length > 0) this.emit('alerted');

    if ('removedAt' in site) return sites.emptyTombstone(id);
    await this.#write(id, (latest) =>
      latest.outbox ? { ...latest, outbox: unfiled(latest.outbox, outbox) } : undefined,
    );
  }

  /**
   * Deletes the site as `farewell` last saw it, and sends what that returns. It is asked again if another
   * writer got in between, and returns nothing to keep the site. False when the site was not deleted.
   */
  async remove(id: string, now: number, farewell: Edit<Outgoing[] | undefined>): Promise<boolean> {
    for (;;) {
      const site = await this.store.sites.get(id);
      const alerts = site && (await farewell(site));
      if (!alerts) return false;
      const outbox = alerts.length > 0 ? { checks: [], alerts } : null;
      if (!(await this.#announced(site, this.store.sites.remove(site, now, outbox)))) continue;
      await this.fileOutbox({ id, outbox, removedAt: now }).catch(() => {});
      await this.removeHistory(id);
      return true;
    }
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

  async #write(id: string, change: Edit<Site | undefined>): Promise<Site | undefined> {
    for (;;) {
      const current = await this.store.sites.get(id);
      const changed = current && (await change(current));
      if (!changed) return undefined;
      const site = settled({ ...changed, revision: current.revision + 1 });
      if (site.shown !== current.shown) site.periods = periodsShowing(site.periods, site.shown, this.clock());
      if (await this.#announced(site, this.store.sites.replace(site))) {
        this.emit('written', site);
        return site;
      }
    }
  }
}
