import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Logger } from 'pino';
import { type Clock, MINUTE, SECOND, waitAtMost } from '../duration.js';
import { type FeedCursor, type PassStore, StoreUnavailableError } from '../store/store.js';
import { linesOf } from './pass-table/block.js';
import { type BadgePass, badgePassOf, PassTable } from './pass-table/table.js';
import { visiblePass } from './visibility.js';

const POLL_MS = 500;
/** Memory speaks for the store this long after a poll began, which keeps the promise of five seconds. */
const TRUST_MS = 4 * SECOND;
/** After a longer gap, the tombstone of a removed site may be gone. A whole reload must fit inside it. */
const MAX_GAP_MS = 5 * MINUTE;
/** A backstop for a write so slow that the feed had moved on before it landed. */
const RELOAD_MS = 30 * MINUTE;
const LOOK_UP_MS = 2 * SECOND;
const BATCH = 500;
const EVERY_PASS = { checkedBy: Number.MAX_SAFE_INTEGER, endsAfter: 0 };

/**
 * Every pass on show, in memory, so that a badge costs no query. It follows the store's change feed.
 * Whenever it cannot vouch for an entry it asks the store, and without the store it shows no pass.
 */
export class PassBoard {
  readonly #passes = new PassTable();
  /** Hosts that this process has written since they were last read, with the number of the last write to end. */
  readonly #dirty = new Map<string, { running: number; ended: number }>();
  #writes = 0;
  #cursor: FeedCursor | undefined;
  #polledAt = Number.NEGATIVE_INFINITY;
  #loadedAt = Number.NEGATIVE_INFINITY;
  #everLoaded = false;
  #storeDown = false;
  #timer: NodeJS.Timeout | undefined;
  #polling: Promise<void> | undefined;

  constructor(private readonly deps: { passes: PassStore; clock: Clock; log: Logger }) {}

  start(): void {
    this.#timer = setInterval(() => this.#pollOnce(), POLL_MS);
    void this.#pollOnce();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#polling;
  }

  /** The answer is immediate, not a promise, whenever memory has it. */
  passOf(host: string): BadgePass | null | Promise<BadgePass | null> {
    const now = this.deps.clock();
    const age = now - this.#polledAt;
    if (age >= 0 && age < TRUST_MS && !this.#dirty.has(host)) {
      return visiblePass(this.#passes.get(host), now);
    }
    return this.#storeDown ? null : this.#lookUp(host);
  }

  /**
   * The first hosts after `after` that hold the text and may have a pass. It is for finding them: the store
   * has the last word on each.
   */
  async hostsContaining(text: string, after: string, limit: number): Promise<string[]> {
    if (!this.#everLoaded) await this.#pollOnce();
    if (!this.#everLoaded) throw new StoreUnavailableError('The passes could not be read.');
    const justWritten = [...this.#dirty.keys()].filter(
      (host) => host > after && linesOf(host).includes(text),
    );
    return [...new Set([...this.#passes.search(text, after, limit), ...justWritten])].sort().slice(0, limit);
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
        this.#everLoaded = true;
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

  #pollOnce(): Promise<void> {
    this.#polling ??= this.poll().finally(() => {
      this.#polling = undefined;
    });
    return this.#polling;
  }

  async #lookUp(host: string): Promise<BadgePass | null> {
    const { passes, clock } = this.deps;
    const found = await waitAtMost(LOOK_UP_MS, passes.ofHosts([host])).catch(() => undefined);
    return visiblePass(found?.[0] && badgePassOf(found[0]), clock());
  }

  /** Corrects the table range by range, so that it is never held twice and can be searched meanwhile. */
  async #reload(): Promise<void> {
    this.#cursor = undefined;
    this.#polledAt = Number.NEGATIVE_INFINITY;
    for (let after: string | undefined = ''; after !== undefined; ) {
      const batch = await this.deps.passes.list(EVERY_PASS, { after, limit: BATCH });
      const last = batch.at(-1)?.host;
      this.#passes.update(this.#passes.hostsBetween(after, last), batch);
      after = last;
      await yieldToIo();
    }
  }

  async #refresh(hosts: string[]): Promise<void> {
    for (let start = 0; start < hosts.length; start += BATCH) {
      const batch = hosts.slice(start, start + BATCH);
      this.#passes.update(batch, await this.deps.passes.ofHosts(batch));
    }
  }
}
