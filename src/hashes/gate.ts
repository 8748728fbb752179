import { availableParallelism, totalmem } from 'node:os';
import { derive } from './derive.js';
import type { Derivation } from './kdf.js';
import { LARGEST_JOB_BYTES, memoryBytesOf } from './limits.js';

/** One owner's way through the gate. */
export interface Hasher {
  derive(derivation: Derivation): Promise<Buffer>;
  /** How long this hasher's hashes have run. Time in the queue is not counted. */
  readonly spentMs: number;
}

export interface HashGateOptions {
  /** Hashes at once. The default is one for each core; the size of libuv's pool caps it either way. */
  slots?: number | undefined;
  /** Memory for all running hashes. A hash that needs more than all of it runs alone. */
  memoryBytes?: number | undefined;
  derive?: (derivation: Derivation) => Promise<Buffer>;
}

interface Turn {
  owner: string;
  signal: AbortSignal | undefined;
  memoryBytes: number;
  /** Never rejects. */
  run(): Promise<void>;
  drop(reason: unknown): void;
}

/** File reads and `dns.lookup` share libuv's pool with the hash libraries, and would queue behind them. */
const SPARE_THREADS = 2;

function threadPoolSize(): number {
  const setting = process.env.UV_THREADPOOL_SIZE;
  return setting === undefined ? 4 : Number.parseInt(setting, 10) || 1;
}

function defaultMemoryBytes(slots: number): number {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.max(LARGEST_JOB_BYTES, Math.min(slots * LARGEST_JOB_BYTES, Math.floor(available / 4)));
}

/** Admits all slow hashing in the process, within a number of cores and an amount of memory. */
export class HashGate {
  readonly slots: number;
  readonly memoryBytes: number;
  readonly #derive: (derivation: Derivation) => Promise<Buffer>;
  /** Owners in the order of their turns: one that has been served goes to the back. */
  readonly #queues = new Map<string, Set<Turn>>();
  /** Thousands of checks may share one shutdown signal, so each signal gets a single listener. */
  readonly #abortable = new Map<AbortSignal, Set<Turn>>();
  #waiting = 0;
  #running = 0;
  #usedBytes = 0;

  constructor(options: HashGateOptions = {}) {
    const wanted = options.slots ?? availableParallelism();
    this.slots = Math.max(1, Math.min(wanted, threadPoolSize() - SPARE_THREADS));
    this.memoryBytes = options.memoryBytes ?? defaultMemoryBytes(this.slots);
    this.#derive = options.derive ?? derive;
  }

  get waiting(): number {
    return this.#waiting;
  }

  get running(): number {
    return this.#running;
  }

  /** Aborting `signal` rejects the hashes that are still queued. One that has started runs to its end. */
  hasherFor(owner: string, signal?: AbortSignal): Hasher {
    const hasher = {
      spentMs: 0,
      derive: (derivation: Derivation) =>
        new Promise<Buffer>((resolve, reject) => {
          signal?.throwIfAborted();
          const run = async (): Promise<void> => {
            const startedAt = performance.now();
            try {
              resolve(await this.#derive(derivation));
            } catch (error) {
              reject(error);
            }
            hasher.spentMs += performance.now() - startedAt;
          };
          this.#enqueue({ owner, signal, memoryBytes: memoryBytesOf(derivation), run, drop: reject });
          this.#admit();
        }),
    };
    return hasher;
  }

  #enqueue(turn: Turn): void {
    const { owner, signal } = turn;
    this.#queues.set(owner, (this.#queues.get(owner) ?? new Set<Turn>()).add(turn));
    this.#waiting += 1;
    if (!signal) return;
    if (!this.#abortable.has(signal)) signal.addEventListener('abort', this.#onAbort);
    this.#abortable.set(signal, (this.#abortable.get(signal) ?? new Set<Turn>()).add(turn));
  }

  #dequeue(turn: Turn): void {
    const { owner, signal } = turn;
    const queue = this.#queues.get(owner);
    queue?.delete(turn);
    if (queue?.size === 0) this.#queues.delete(owner);
    this.#waiting -= 1;
    if (!signal) return;
    const sharing = this.#abortable.get(signal);
    sharing?.delete(turn);
    if (sharing?.size !== 0) return;
    this.#abortable.delete(signal);
    signal.removeEventListener('abort', this.#onAbort);
  }

  readonly #onAbort = (event: Event): void => {
    const signal = event.target as AbortSignal;
    for (const turn of this.#abortable.get(signal) ?? []) {
      this.#dequeue(turn);
      turn.drop(signal.reason);
    }
    this.#admit();
  };

  #admit(): void {
    while (this.#running < this.slots) {
      const [queue] = this.#queues.values();
      const [turn] = queue ?? [];
      if (!queue || !turn) return;
      // Nothing overtakes a hash that waits for memory, or a stream of small ones would starve it.
      if (this.#running > 0 && this.#usedBytes + turn.memoryBytes > this.memoryBytes) return;
      this.#dequeue(turn);
      if (this.#queues.delete(turn.owner)) this.#queues.set(turn.owner, queue);
      void this.#start(turn);
    }
  }

  async #start(turn: Turn): Promise<void> {
    this.#running += 1;
    this.#usedBytes += turn.memoryBytes;
    await turn.run();
    this.#running -= 1;
    this.#usedBytes -= turn.memoryBytes;
    this.#admit();
  }
}
