import type { Outbound, OutboundRequest, Reply } from '../../net/outbound.js';
import { AT_ONCE } from '../../sites/schedule.js';
import type { Site } from '../../store/records.js';
import type { SiteStore } from '../../store/store.js';
import { type Sign, signOf } from './own-network.js';

/** One check in hand: a site that this process holds the lease on, and the way to send it requests. */
export class Job implements Outbound {
  readonly abort = new AbortController();
  readonly site: Site;
  readonly wasDueAt: number;
  /** What the latest request showed of our own network. */
  lastSign: Sign = 'not-tried';

  constructor(
    claimed: { site: Site; wasDueAt: number },
    /** Shares this check's place under the limit for one address, but is not watched. */
    readonly outbound: Outbound,
    private readonly sites: SiteStore,
  ) {
    this.site = claimed.site;
    this.wasDueAt = claimed.wasDueAt;
  }

  get requested(): boolean {
    return this.wasDueAt === AT_ONCE;
  }

  /** A pause, a suspension, a new endpoint and a deletion all take the lease away. */
  stopUnlessLeased(latest: Site | undefined): void {
    if (latest && latest.revision < this.site.revision) return;
    if (latest?.lease !== this.site.lease) this.abort.abort();
  }

  /** Asks the store before each request, since another process may have taken the lease away. */
  async send(request: OutboundRequest): Promise<Reply> {
    this.stopUnlessLeased(await this.sites.get(this.site.id));
    this.abort.signal.throwIfAborted();
    const reply = await this.outbound.send(request);
    this.lastSign = signOf(reply);
    return reply;
  }
}
