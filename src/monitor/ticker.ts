import cron, { type ScheduledTask } from 'node-cron';
import type { Logger } from 'pino';
import { MINUTE, SECOND } from '../duration.js';

interface Listeners {
  onSecond(): void;
  /** Also called at the start, and when the clock has stepped. */
  onMinute(): void;
}

/** Every second of the one minute that holds this time. */
function secondsOfMinute(time: Date): string {
  return `* ${time.getUTCMinutes()} ${time.getUTCHours()} ${time.getUTCDate()} ${time.getUTCMonth() + 1} *`;
}

/**
 * Ticks through node-cron, which trusts the clock. After a step back it waits for the time that it
 * expected, and after a step forward it walks through every second that it missed, blocking the process.
 * So each of its tasks covers one minute, which leaves it nothing to walk through, and a timer that the
 * clock cannot move starts a new task whenever the minute is another or time has gone back.
 */
export class Ticker {
  #task: ScheduledTask | undefined;
  #guard: NodeJS.Timeout | undefined;
  #seenAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly listeners: Listeners,
    private readonly log: Logger,
  ) {}

  start(): void {
    this.#guard = setInterval(() => this.#followClock(), SECOND / 2);
    this.#followClock();
  }

  async stop(): Promise<void> {
    clearInterval(this.#guard);
    await this.#task?.destroy();
  }

  #followClock(): void {
    const [before, now] = [this.#seenAt, Date.now()];
    this.#seenAt = now;
    if (now >= before && Math.floor(now / MINUTE) === Math.floor(before / MINUTE)) return;

    const { onSecond, onMinute } = this.listeners;
    void this.#task?.destroy();
    // A missed tick loses nothing: what is due lives in the database.
    const options = { timezone: 'UTC', suppressMissedWarning: true, logger: this.log };
    this.#task = cron.schedule(secondsOfMinute(new Date(now)), onSecond, options);
    onSecond();
    onMinute();
  }
}
