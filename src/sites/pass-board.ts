import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Logger } from 'pino';
import { type Clock, MINUTE, SECOND, waitAtMost } from '../duration.js';
import type { Pass } from '../store/records.js';
import type { FeedCursor, PassStore, ShownPass } from '../store/store.js';
import { visiblePass } from './visibility.js';

const POLL_MS = 500;
/** Memory speaks for the store this long after a poll began, which keeps the promise of five seconds. */
const TRUST_MS = 4 * SECOND;
/** After a longer gap, the tombstone of a removed site may be gone. */
const MAX_GAP_MS = MINUTE;
/** A backstop for a write so slow that the feed had moved on before it landed. */
const RELOAD_MS = 30 * MINUTE;
const LOOK_UP_MS = 2 * SECOND;
const BATCH = 500;
const EVERY_PASS = { checkedBy: Number.MAX_SAFE_INTEGER, endsAfter: 0, containing: '' };

/**
 * Every pass on show, in memory, so that a badge costs no query. It follows the store's change feed.
 * Whenever it cannot vouch for an entry it asks the store, and without the store it shows no pass.
 */
export class PassBoard {
  readonly #passes = new Map<string, Pass>();
  /** Hosts that this process has written since they were last read, with the number of the last write to end. */
  readonly #dirty = new Map<string, { running: number; ended: number }>();
  #writes = 0;
  #cursor: FeedCursor | undefined;
  #polledAt = Number.NEGATIVE_INFINITY;
  #loadedAt = Number.NEGATIVE_INFINITY;
  #storeDown = false;
  #timer: NodeJS.Timeout | undefined;
  #polling: Promise<void> | undefined;

  constructor(private readonly deps: { passes: PassStore; clock: Clock; log: Logger }) {}

  start(): void {
    const poll = (): void => {
      this.#polling ??= this.poll().finally(() => {
        this.#polling = undefined;
      });
    };
    this.#timer = setInterval(poll, POLL_MS);
    poll();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#polling;
  }

  /** The answer is immediate, not a promise, whenever memory has it. */
  passOf(host: string): Pass | null | Promise<Pass | null> {
    const now = this.deps.clock();
    const age = now - this.#polledAt;
    if (age >= 0 && age < TRUST_MS && !this.#dirty.has(host)) {
      return visiblePass(this.#passes.get(host), now);
    }
    return this.#storeDown ? null : this.#lookUp(host);
  }

  /**
   * Called as each write of this process begins, so that it shows here at once. Its end would be too
   * late: MongoDB lets a write be read before it acknowledges it.
   */
  touched(host: string, write: Promise<unknown>): void {
    const writes = this.#dirty.get(host) ?? { running: 0, ended: 0 };
    this.#dirty.set(host, writes);
    writes.running += 1;
    const end = (): void => {
      writes.running -= 1;
      writes.ended = ++this.#writes;
    };
    write.then(end, end);
  }

  async poll(): Promise<void> {
    const { passes, clock, log } = this.deps;
    const startedAt = clock();
    const writesBefore = this.#writes;
    const touched = [...this.#dirty.keys()];
    try {
      const { hosts, cursor } = await passes.changes(
        Math.abs(startedAt - this.#polledAt) < MAX_GAP_MS ? this.#cursor : undefined,
      );
      this.#storeDown = false;
      if (hosts === 'unknown' || Math.abs(startedAt - this.#loadedAt) > RELOAD_MS) {
        await this.#reload();
        this.#loadedAt = startedAt;
      } else {
        await this.#refresh([...new Set([...hosts, ...touched])]);
      }
      for (const [host, { running, ended }] of this.#dirty) {
        if (running === 0 && ended <= writesBefore) this.#dirty.delete(host);
      }
      this.#cursor = cursor;
      this.#polledAt = startedAt;
    } catch (error) {
      if (!this.#storeDown) log.error({ err: error }, 'passes cannot be read, so none will be shown');
      this.#storeDown = true;
    }
  }

  async #lookUp(host: string): Promise<Pass | null> {
    const { passes, clock } = this.deps;
    const found = await waitAtMost(LOOK_UP_MS, passes.ofHosts([host])).catch(() => undefined);
    return visiblePass(found?.[0], clock());
  }

  async #reload(): Promise<void> {
    this.#cursor = undefined;
    this.#polledAt = Number.NEGATIVE_INFINITY;
    this.#passes.clear();
    for (let after: string | undefined = ''; after !== undefined; ) {
      const batch = await this.deps.passes.list(EVERY_PASS, { after, limit: BATCH });
      this.#remember(batch);
      after = batch.at(-1)?.host;
      await yieldToIo();
    }
  }

  async #refresh(hosts: string[]): Promise<void> {
    for (let start = 0; start < hosts.length; start += BATCH) {
      const batch = hosts.slice(start, start + BATCH);
      const found = await this.deps.passes.ofHosts(batch);
      for (const host of batch) this.#passes.delete(host);
      this.#remember(found);
    }
  }

  #remember(found: ShownPass[]): void {
    for (const { host, grade, algorithm, checkedAt, expiresAt, signInPath } of found)
      this.#passes.set(host, { grade, algorithm, checkedAt, expiresAt, signInPath });
  }
}
