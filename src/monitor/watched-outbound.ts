import type { FailedReply, Outbound, OutboundRequest, Reply } from '../net/outbound.js';

/** One check's view of the outbound client, which notes how the site is answering. */
export class WatchedOutbound implements Outbound {
  /** When the request in flight was sent, on the monotonic clock. */
  waitingSince: number | undefined;
  answered = false;
  lastFailure: FailedReply | undefined;

  constructor(private readonly outbound: Outbound) {}

  async send(request: OutboundRequest): Promise<Reply> {
    this.waitingSince = performance.now();
    try {
      const reply = await this.outbound.send(request);
      this.lastFailure = reply.kind === 'failure' ? reply : undefined;
      this.answered ||= reply.kind !== 'failure';
      return reply;
    } finally {
      this.waitingSince = undefined;
    }
  }
}
