import { MINUTE } from '../duration.js';
import { PostponedError } from '../net/outbound.js';
import type { Quota } from '../store/quota.js';
import type { Core } from './core.js';

/** One account's share is this fraction of the limit. */
const SHARE = 1 / 10;

/** What one piece of work, such as a check, may do at the machines that its requests lead to. */
export interface Allowance {
  /** Asked before each request. Rejects with `PostponedError` only while the work has not begun. */
  admit(machine: string): Promise<void>;
  /** From here on, requests are counted and never refused. */
  begin(): void;
}

/**
 * The limit on requests to one public machine in a minute, for one purpose. The limit goes to whoever
 * comes first. Many accounts meet at a CDN or at Slack, so once it is used up, an account that has not had
 * its share still gets in. That reserve is bounded too, or a stranger could add accounts without end.
 */
export class AddressLimit {
  readonly #everyone: Quota;
  readonly #byAccount: Quota;
  readonly #reserve: Quota;

  constructor(purpose: string, limit: number, quota: Core['quota']) {
    this.#everyone = quota(purpose, limit, MINUTE);
    this.#byAccount = quota(`${purpose}-share`, limit * SHARE, MINUTE);
    this.#reserve = quota(`${purpose}-reserve`, limit, MINUTE);
  }

  /**
   * Work is admitted as a whole, with its usual number of requests paid ahead. A check that was cut off
   * halfway would waste what it had sent, and could leave a test account with a password that was typed.
   */
  allowance(accountId: string, usualRequests: number): Allowance {
    const machines = new Map<string, { paid: Promise<boolean>; requests: number }>();
    let begun = false;
    return {
      begin() {
        begun = true;
      },
      admit: async (machine) => {
        const pay = (requests: number): Promise<boolean> => this.#pay(machine, accountId, requests);
        const tab = machines.get(machine) ?? { paid: pay(usualRequests), requests: 0 };
        machines.set(machine, tab);
        tab.requests += 1;
        const admitted = await (tab.requests > usualRequests ? pay(1) : tab.paid);
        if (admitted || begun) return;
        throw new PostponedError('That address has had its share of our requests for this minute.');
      },
    };
  }

  /** Counts the requests, and says whether there was room for them. */
  async #pay(machine: string, accountId: string, requests: number): Promise<boolean> {
    const own = await this.#byAccount.spend(`${machine} ${accountId}`, requests);
    if (!(await this.#everyone.spend(machine, requests)).exceeded) return true;
    const hadShare = own.total - requests >= this.#byAccount.rule.limit;
    return !hadShare && !(await this.#reserve.spend(machine)).exceeded;
  }
}
