import type { Logger } from 'pino';
import { type Clock, SECOND } from '../../duration.js';
import { type Outbound, PostponedError } from '../../net/outbound.js';
import { isCheckable } from '../../sites/state.js';
import { tokenFileUrl } from '../../sites/token-search.js';
import type { SiteStore } from '../../store/store.js';

const MIN_WITNESSES = 3;
const MAX_WITNESSES = 8;
const DEADLINE_MS = 5 * SECOND;
const VERDICT_LIFE_MS = SECOND;

interface Dependencies {
  sites: SiteStore;
  outbound: Outbound;
  canaryUrl: URL | undefined;
  clock: Clock;
  log: Logger;
}

/**
 * Tells a site's outage from ours. When no connection to a site opens, we try others that were
 * reachable at their last check, or the operator's canary. If none opens either, the fault is ours.
 */
export class OwnNetwork {
  /** The latest verdict. */
  down = false;
  #verdict: Promise<boolean> | undefined;
  #expiresAt = 0;

  constructor(private readonly deps: Dependencies) {}

  /** Checks that fail together share one round of questions. */
  isDown(failedSiteId: string): Promise<boolean> {
    if (!this.#verdict || this.deps.clock() >= this.#expiresAt) {
      this.#expiresAt = Number.POSITIVE_INFINITY;
      this.#verdict = this.#ask(failedSiteId).finally(() => {
        this.#expiresAt = this.deps.clock() + VERDICT_LIFE_MS;
      });
    }
    return this.#verdict;
  }

  /** Any connection that opens settles the question. */
  sawConnection(): void {
    if (this.down) this.deps.log.info('outbound connections work again');
    this.down = false;
  }

  async #ask(failedSiteId: string): Promise<boolean> {
    const { canaryUrl, log } = this.deps;
    const urls = canaryUrl ? [canaryUrl] : await this.#witnesses(failedSiteId);
    const answers = await Promise.all(urls.map((url) => this.#connects(url)));
    const silent = answers.filter((answer) => answer === false).length;
    if (answers.includes(true)) this.sawConnection();
    if (answers.includes(true) || silent < (canaryUrl ? 1 : MIN_WITNESSES)) return false;
    if (!this.down) log.error('no outbound connection opens: checks are put off, and no site is blamed');
    this.down = true;
    return true;
  }

  async #witnesses(failedSiteId: string): Promise<URL[]> {
    const reachable = (await this.deps.sites.recent(200)).filter(
      (site) => site.id !== failedSiteId && isCheckable(site) && site.latestCheck && site.failures === 0,
    );
    // One from each account first: one owner's sites often share a server.
    const ofDistinctAccounts = new Map(reachable.map((site) => [site.accountId, site])).values();
    const chosen = [...new Set([...ofDistinctAccounts, ...reachable])].slice(0, MAX_WITNESSES);
    return chosen.map((site) => new URL(tokenFileUrl(site)));
  }

  /** Undefined when we did not try. */
  async #connects(url: URL): Promise<boolean | undefined> {
    try {
      const reply = await this.deps.outbound.send({
        method: 'GET',
        url,
        maxBytes: 1024,
        deadlineMs: DEADLINE_MS,
      });
      if (reply.kind !== 'failure') return true;
      return reply.reason === 'blocked' ? undefined : reply.connected;
    } catch (error) {
      if (error instanceof PostponedError) return undefined;
      throw error;
    }
  }
}
