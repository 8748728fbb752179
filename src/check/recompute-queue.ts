import type { Hasher } from '../hashes/gate.js';
import type { Exchange } from './ask/interview.js';
import { PROBES } from './ask/questions.js';

import { CHALLENGE_SUSPECTS } from './recompute/changes/whole.js';
import { type Progress, type Recomputation, Recomputer } from './recompute/recomputer.js';

export interface RecomputedExchange extends Exchange {
  recomputation: Recomputation;
}

/** Recomputes answers in the order they came, while the next is still on its way. */
export class RecomputeQueue {
  readonly #recomputer: Recomputer;
  readonly #stop = new AbortController();
  readonly #answers: [Exchange, Progress][] = [];
  readonly #undiagnosed: Progress[] = [];
  #work: Promise<void> = Promise.resolve();

  constructor(hasher: Hasher, signal?: AbortSignal) {
    this.#recomputer = new Recomputer(
      hasher,
      AbortSignal.any([this.#stop.signal, ...(signal ? [signal] : [])]),
    );
  }

  add(exchange: Exchange): void {
    this.#work = this.#work.then(() => this.#recompute(exchange));
    // A failure is reported by `finish`. Until then it must not count as unhandled.
    this.#work.catch(() => {});
  }

  async finish(): Promise<RecomputedExchange[]> {
    await this.#work;
    await this.#diagnose();
    return this.#answers.map(([exchange, { result }]) => ({ ...exchange, recomputation: result }));
  }

  /** Resolves once no hash is running for this check. */
  async abandon(): Promise<void> {
    this.#stop.abort();
    await this.#work.catch(() => {});
  }

  /** The probes are diagnosed together. Any other answer waits for what can be learnt from those before it. */
  async #recompute(exchange: Exchange): Promise<void> {
    const { password, answer, probe } = exchange;
    const together = PROBES.some((one) => one === probe);
    if (!together) await this.#diagnose();
    const progress = await this.#recomputer.firstAttempt({
      password,
      answer,
      pepper: exchange.pepper?.bytes,
      suspects: probe?.suspects ?? CHALLENGE_SUSPECTS,
    });
    this.#answers.push([exchange, progress]);
    this.#undiagnosed.push(progress);
    if (!together) await this.#diagnose();
  }

  #diagnose(): Promise<void> {
    return this.#recomputer.diagnose(this.#undiagnosed.splice(0));
  }
}
