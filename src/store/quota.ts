import type { Clock } from '../duration.js';
import type { CounterStore, Tally } from './store.js';
import type { Vault } from './vault.js';

export interface QuotaRule {
  name: string;
  limit: number;
  windowMs: number;
}

export interface Usage extends Tally {
  exceeded: boolean;
  resetInMs: number;
}

/** So much of something for each subject in a window of time, counted across all processes. */
export class Quota {
  constructor(
    readonly rule: QuotaRule,
    private readonly deps: { counters: CounterStore; vault: Vault; clock: Clock },
  ) {}

  /** With an amount of 0, only looks. */
  async spend(subject: string, amount = 1): Promise<Usage> {
    const { counters, vault, clock } = this.deps;
    const key = `${this.rule.name}:${vault.pseudonym(subject)}`;
    const tally = await counters.add(key, amount, this.rule.windowMs, clock());
    return { ...tally, exceeded: tally.total > this.rule.limit, resetInMs: tally.resetAt - clock() };
  }

  /** Spends one, unless that would exceed the limit. For what may be given back. */
  async take(subject: string): Promise<Usage> {
    const usage = await this.spend(subject);
    if (usage.exceeded) await this.giveBack(subject);
    return usage;
  }

  async giveBack(subject: string): Promise<void> {
    // The window in which it was taken may have passed.
    if ((await this.spend(subject, -1)).total < 0) await this.spend(subject);
  }
}
