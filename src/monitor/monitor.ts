import cron, { type ScheduledTask } from 'node-cron';
import type { Logger } from 'pino';
import { SECOND } from '../duration.js';
import { turnOf } from '../sites/schedule.js';
import type { SiteWriter } from '../sites/site-writer.js';
import type { Courier } from './alerts/courier.js';
import type { Scheduler } from './checks/scheduler.js';
import type { Housekeeping } from './housekeeping.js';
import { Pump } from './pump.js';

/** Leaves time to hand back what is unfinished within the ten seconds that Docker waits. */
const GRACE_MS = 5 * SECOND;

interface Dependencies {
  scheduler: Scheduler;
  couriers: Courier[];
  housekeeping: Housekeeping;
  writer: SiteWriter;
  log: Logger;
}

/** A worker's heartbeat. It only ticks: what is due lives in the database. */
export class Monitor {
  readonly #filing: Pump;
  readonly #pruning: Pump;
  #tasks: ScheduledTask[] = [];

  constructor(private readonly deps: Dependencies) {
    const { housekeeping, log } = deps;
    const report = (error: unknown): void => log.error({ err: error }, 'housekeeping failed');
    this.#filing = new Pump(() => housekeeping.fileOutboxes(), report);
    this.#pruning = new Pump(() => housekeeping.prune(), report);
  }

  start(): void {
    const { scheduler, couriers, writer, log } = this.deps;
    const deliver = (): void => {
      for (const courier of couriers) courier.wake();
    };
    const tick = (): void => {
      scheduler.wake();
      this.#filing.wake();
      deliver();
    };
    writer.on('alerted', deliver).on('written', (site) => {
      if (turnOf(site).kind === 'requested') scheduler.wake();
    });
    // A missed tick loses nothing, and in UTC no change of daylight saving time can skip an hour of them.
    const options = { timezone: 'UTC', suppressMissedWarning: true, logger: log };
    this.#tasks = [
      cron.schedule('* * * * * *', tick, options),
      cron.schedule('* * * * *', () => this.#pruning.wake(), options),
    ];
    tick();
    this.#pruning.wake();
  }

  async stop(): Promise<void> {
    const { scheduler, couriers } = this.deps;
    await Promise.all([
      ...this.#tasks.map((task) => task.destroy()),
      ...[scheduler, ...couriers].map((part) => part.stop(GRACE_MS)),
      this.#filing.stop(),
      this.#pruning.stop(),
    ]);
  }
}
