import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { type Clock, waitAtMost } from '../../duration.js';
import type { Outbound } from '../../net/outbound.js';
import type { Site } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { Pump } from '../pump.js';
import { openings } from './admission.js';
import { Job } from './job.js';
import type { SiteChecker } from './site-checker.js';

interface Dependencies {
  store: Pick<Store, 'schedule' | 'sites'>;
  checker: SiteChecker;
  outboundFor: (accountId: string) => Outbound;
  hashingSlots: number;
  leaseMs: number;
  clock: Clock;
  log: Logger;
}

/** Claims due sites as fast as there is room for them, and checks them side by side. */
export class Scheduler {
  readonly #jobs = new Map<Job, Promise<void>>();
  readonly #pump: Pump;

  constructor(private readonly deps: Dependencies) {
    this.#pump = new Pump(
      () => this.#claimOne(),
      (error) => deps.log.error({ err: error }, 'due sites cannot be claimed'),
    );
  }

  get inHand(): number {
    return this.#jobs.size;
  }

  wake(): void {
    this.#pump.wake();
  }

  /** Stops any check of this site that no longer has its lease, without waiting for the request in flight. */
  stopOutdated(latest: Site): void {
    for (const job of this.#jobs.keys()) if (job.site.id === latest.id) job.stopUnlessLeased(latest);
  }

  /** Lets checks finish for a while, then stops them and hands their sites back. */
  async stop(graceMs: number): Promise<void> {
    await this.#pump.stop();
    const finished = Promise.all(this.#jobs.values());
    await waitAtMost(graceMs, finished);
    for (const job of this.#jobs.keys()) job.abort.abort();
    await finished;
  }

  async #claimOne(): Promise<boolean> {
    const { store, outboundFor, hashingSlots, leaseMs, clock } = this.deps;
    const inHand = [...this.#jobs.keys()].map(({ site, requested }) => ({
      accountId: site.accountId,
      requested,
    }));
    for (const opening of openings(inHand, hashingSlots, clock())) {
      const claimed = await store.schedule.claim({
        ...opening,
        lease: randomUUID(),
        until: clock() + leaseMs,
      });
      if (!claimed) continue;
      this.stopOutdated(claimed.site);
      this.#start(new Job(claimed, outboundFor(claimed.site.accountId), store.sites));
      return true;
    }
    return false;
  }

  #start(job: Job): void {
    const { checker, log } = this.deps;
    const running = checker
      .check(job)
      .catch((error) => log.error({ site: job.site.id, err: error }, 'check could not be recorded'))
      .finally(() => {
        this.#jobs.delete(job);
        this.wake();
      });
    this.#jobs.set(job, running);
  }
}
