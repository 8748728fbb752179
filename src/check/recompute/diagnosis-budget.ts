import type { Hasher } from '../../hashes/gate.js';
import type { Derivation } from '../../hashes/kdf.js';
import { estimateMs, type Job } from '../../hashes/limits.js';

const MAX_DIAGNOSIS_HASHES = 120;
const MAX_DIAGNOSIS_MS = 30_000;

/** Meters the hashes that one check spends beyond the first for each answer. */
export class DiagnosisBudget {
  readonly #hasher: Hasher;
  #hashes = 0;
  #estimatedMs = 0;
  #measuredMs = 0;

  constructor(hasher: Hasher) {
    this.#hasher = hasher;
  }

  /** The estimate bounds the cost in advance, and the measure covers a machine slower than it assumes. */
  allows(job: Job): boolean {
    const spentMs = Math.max(this.#estimatedMs, this.#measuredMs);
    return this.#hashes < MAX_DIAGNOSIS_HASHES && spentMs + estimateMs(job) <= MAX_DIAGNOSIS_MS;
  }

  async derive(derivation: Derivation): Promise<Buffer> {
    const before = this.#hasher.spentMs;
    this.#hashes += 1;
    this.#estimatedMs += estimateMs(derivation);
    const digest = await this.#hasher.derive(derivation);
    this.#measuredMs += this.#hasher.spentMs - before;
    return digest;
  }
}
