import type { Logger } from 'pino';
import { turnOf } from '../sites/schedule.js';
import type { SiteWriter } from '../sites/site-writer.js';
import type { Courier } from './alerts/courier.js';
import type { Scheduler } from './checks/scheduler.js';
import type { Housekeeping } from './housekeeping.js';
import { Pump } from './pump.js';
import { Ticker } from './ticker.js';

interface Dependencies {
  scheduler: Scheduler;
  couriers: Courier[];
  housekeeping: Housekeeping;
  writer: SiteWriter;
  log: Logger;
}

/** A worker's heartbeat. It only ticks: what is due lives in the database. */
export class Monitor {
  readonly #eachSecond: Pump[];
  readonly #eachMinute: Pump[];
  readonly #ticker: Ticker;

  constructor(private readonly deps: Dependencies) {
    const { housekeeping, log } = deps;
    const chore = (work: () => Promise<boolean>): Pump =>
      new Pump(work, (error) => log.error({ err: error }, 'housekeeping failed'));
    this.#eachSecond = [
      chore(() => housekeeping.fileOutboxes()),
      chore(() => housekeeping.endPasses()),
      chore(() => housekeeping.remind()),
    ];
    this.#eachMinute = [
      chore(() => housekeeping.pullInDates()),
      chore(() => housekeeping.prune()),
      chore(() => housekeeping.closeAccounts()),
    ];
    this.#ticker = new Ticker({ onSecond: () => this.onSecond(), onMinute: () => this.onMinute() }, log);
  }

  start(): void {
    const { scheduler, couriers, writer } = this.deps;
    writer.on('alerted', () => {
      for (const courier of couriers) courier.wake();
    });
    writer.on('written', (site) => {
      scheduler.stopOutdated(site);
      if (turnOf(site).kind === 'requested') scheduler.wake();
    });
    this.#ticker.start();
  }

  onSecond(): void {
    const { scheduler, couriers } = this.deps;
    for (const part of [scheduler, ...couriers, ...this.#eachSecond]) part.wake();
  }

  onMinute(): void {
    for (const chore of this.#eachMinute) chore.wake();
  }

  async stop(graceMs: number): Promise<void> {
    const { scheduler, couriers } = this.deps;
    await Promise.all([
      this.#ticker.stop(),
      ...[scheduler, ...couriers].map((part) => part.stop(graceMs)),
      ...[...this.#eachSecond, ...this.#eachMinute].map((chore) => chore.stop()),
    ]);
  }
}
