import type { Logger } from 'pino';
import { type Clock, MINUTE, SECOND } from '../../duration.js';
import { type Outbound, PostponedError, type Reply } from '../../net/outbound.js';
import { isCheckable } from '../../sites/state.js';
import { tokenFileUrl } from '../../sites/token-search.js';
import type { SiteStore } from '../../store/store.js';

/** The silence of fewer sites than this may be chance. */
const MIN_WITNESSES = 3;
const MAX_WITNESSES = 8;
const DEADLINE_MS = 5 * SECOND;
const VERDICT_LIFE_MS = SECOND;

interface Dependencies {
  sites: SiteStore;
  outboundFor: (accountId: string) => Outbound;
  canary: { url: URL; outbound: Outbound } | undefined;
  intervalMs: number;
  clock: Clock;
  log: Logger;
}

/** What a request shows of our network. A refusal came from the other side, so it too is `contact`. */
export type Sign = 'contact' | 'silence' | 'not-tried';

export function signOf(reply: Reply): Sign {
  if (reply.kind !== 'failure' || reply.connected || reply.reason === 'refused') return 'contact';
  return reply.reason === 'blocked' ? 'not-tried' : 'silence';
}

/**
 * Tells a site's outage from ours. Any contact lately shows that our network works. With none, we try the
 * operator's canary and sites that answered their last check. Only if all are silent is the fault ours.
 */
export class OwnNetwork {
  /** The latest verdict. */
  down = false;
  #contactAt = Number.NEGATIVE_INFINITY;
  #askedAt = Number.NEGATIVE_INFINITY;
  #asking: Promise<void> | undefined;
  #rounds = 0;

  constructor(private readonly deps: Dependencies) {}

  /** The same client, with each contact that it makes noted here. */
  watching(outbound: Outbound): Outbound {
    return {
      send: async (request) => {
        const reply = await outbound.send(request);
        if (signOf(reply) === 'contact') this.#noteContact();
        return reply;
      },
    };
  }

  /** Checks that fail together share one round of questions. */
  async isDown(failedSiteId: string): Promise<boolean> {
    if (this.#hadContactLately()) return false;
    if (this.#since(this.#askedAt) >= VERDICT_LIFE_MS) {
      this.#asking ??= this.#ask(failedSiteId).finally(() => {
        this.#asking = undefined;
        this.#askedAt = this.deps.clock();
      });
    }
    await this.#asking;
    return this.down;
  }

  /** A time in the future, from before the clock was set back, is as good as long ago. */
  #since(time: number): number {
    return Math.abs(this.deps.clock() - time);
  }

  #hadContactLately(): boolean {
    return this.#since(this.#contactAt) < Math.min(MINUTE, this.deps.intervalMs);
  }

  #noteContact(): void {
    if (this.down) this.deps.log.info('outbound connections work again');
    this.down = false;
    this.#contactAt = this.deps.clock();
  }

  async #ask(failedSiteId: string): Promise<void> {
    const { canary, log } = this.deps;
    const contactBefore = this.#contactAt;
    const witnesses = [...(canary ? [canary] : []), ...(await this.#witnesses(failedSiteId))];
    const signs = await Promise.all(witnesses.map(({ url, outbound }) => this.#try(url, outbound)));
    const silent = signs.filter((sign) => sign === 'silence').length;
    const down = this.#contactAt === contactBefore && silent >= (canary ? 1 : MIN_WITNESSES);
    if (down && !this.down)
      log.error('no outbound connection opens: checks are put off for up to one interval');
    this.down = down;
  }

  /** Each round asks other sites, so a few that answer are found among many that share a dead server. */
  async #witnesses(failedSiteId: string): Promise<{ url: URL; outbound: Outbound }[]> {
    const { sites, outboundFor } = this.deps;
    const answered = (await sites.recent(200))
      .filter(
        (site) => site.id !== failedSiteId && isCheckable(site) && site.latestCheck && site.failures === 0,
      )
      .sort((one, other) => one.id.localeCompare(other.id));
    const start = (this.#rounds++ * MAX_WITNESSES) % Math.max(1, answered.length);
    return [...answered.slice(start), ...answered.slice(0, start)]
      .slice(0, MAX_WITNESSES)
      .map((site) => ({ url: new URL(tokenFileUrl(site)), outbound: outboundFor(site.accountId) }));
  }

  async #try(url: URL, outbound: Outbound): Promise<Sign> {
    try {
      return signOf(
        await this.watching(outbound).send({ method: 'GET', url, maxBytes: 1024, deadlineMs: DEADLINE_MS }),
      );
    } catch (error) {
      if (error instanceof PostponedError) return 'not-tried';
      throw error;
    }
  }
}
