import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { type Clock, waitAtMost } from '../../duration.js';
import type { Outbound } from '../../net/outbound.js';
import type { Site } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { Pump } from '../pump.js';
import { type InHand, type Lane, openLanes } from './admission.js';
import { Job } from './job.js';
import { paceOf, STALL_MS, usualAnswerMs } from './pace.js';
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
  /** Lanes that had nothing to claim. They are not asked again until something may have come due. */
  readonly #empty = new Set<Lane['name']>();
  readonly #pump: Pump;
  #wakes = 0;
  #stallTimer: NodeJS.Timeout | undefined;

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
    this.#wakes += 1;
    this.#empty.clear();
    this.#pump.wake();
  }

  /** Stops any check of this site that no longer has its lease, without waiting for the request in flight. */
  stopOutdated(latest: Site): void {
    for (const job of this.#jobs.keys()) if (job.site.id === latest.id) job.stopUnlessLeased(latest);
  }

  /** Lets checks finish for a while, then stops them and hands their sites back. */
  async stop(graceMs: number): Promise<void> {
    await this.#pump.stop();
    clearTimeout(this.#stallTimer);
    const finished = Promise.all(this.#jobs.values());
    await waitAtMost(graceMs, finished);
    for (const job of this.#jobs.keys()) job.abort.abort();
    await finished;
  }

  async #claimOne(): Promise<boolean> {
    const { store, outboundFor, hashingSlots, leaseMs, clock } = this.deps;
    const lane = openLanes(this.#describeJobs(), hashingSlots, clock()).find(
      ({ name }) => !this.#empty.has(name),
    );
    if (!lane) return false;
    const wakes = this.#wakes;
    const { dueBy, skipAccounts } = lane;
    const claimed = await store.schedule.claim({
      dueBy,
      skipAccounts,
      lease: randomUUID(),
      until: clock() + leaseMs,
    });
    if (claimed) {
      this.stopOutdated(claimed.site);
      this.#start(new Job(claimed, outboundFor(claimed.site.accountId), store.sites));
    } else if (wakes === this.#wakes) {
      this.#empty.add(lane.name);
      if (lane.name === 'backlog' && skipAccounts.length === 0) this.#empty.add('fair').add('requested');
    }
    return true;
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
    clearTimeout(this.#stallTimer);
    this.#stallTimer = setTimeout(() => this.#pump.wake(), STALL_MS + 50).unref();
  }

  #describeJobs(): InHand[] {
    const jobs = [...this.#jobs.keys()];
    const usualMs = usualAnswerMs(jobs);
    return jobs.map((job) => ({
      accountId: job.site.accountId,
      requested: job.requested,
      pace: paceOf(job, usualMs),
    }));
  }
}
