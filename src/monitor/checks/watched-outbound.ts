import type { FailedReply, Outbound, OutboundRequest, Reply } from '../../net/outbound.js';
import type { Timing } from './pace.js';

/** One check's view of the outbound client, which notes how the site is answering. */
export class WatchedOutbound implements Outbound, Timing {
  answerMs: number | undefined;
  lastFailure: FailedReply | undefined;
  #sentAt: number | undefined;

  constructor(private readonly outbound: Outbound) {}

  get waitingMs(): number {
    return this.#sentAt === undefined ? 0 : performance.now() - this.#sentAt;
  }

  async send(request: OutboundRequest): Promise<Reply> {
    this.#sentAt = performance.now();
    try {
      const reply = await this.outbound.send(request);
      this.lastFailure = reply.kind === 'failure' ? reply : undefined;
      if (reply.kind !== 'failure') this.answerMs = this.waitingMs;
      return reply;
    } finally {
      this.#sentAt = undefined;
    }
  }
}
