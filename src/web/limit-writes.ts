import rateLimit, { type FastifyRateLimitStore } from '@fastify/rate-limit';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../sites/refusal.js';
import type { Services } from './services.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Marks a GET route that changes something, so that it counts against the limit. */
    writes?: boolean;
  }
}

/** Counts each client's writes in the database, so the limit holds however many processes serve them. */
export async function limitWrites(
  scope: FastifyInstance,
  { writesPerClient, clock }: Services,
): Promise<void> {
  const { limit, windowMs } = writesPerClient.rule;

  class SharedCounts implements FastifyRateLimitStore {
    incr(client: string, done: Parameters<FastifyRateLimitStore['incr']>[1]): void {
      writesPerClient
        .spend(client)
        .then(({ total, resetAt }) => done(null, { current: total, ttl: resetAt - clock() }), done);
    }

    child(): this {
      return this;
    }
  }

  await scope.register(rateLimit, {
    global: false,
    store: SharedCounts,
    max: limit,
    timeWindow: windowMs,
    errorResponseBuilder: (_request, { after, ttl }) =>
      new Refusal('limited', `More than ${limit} changes in a minute. Try again in ${after}.`, {
        retryAt: clock() + ttl,
      }),
  });
  const count = scope.rateLimit();
  scope.addHook('onRequest', async (request, reply) => {
    const reads = ['GET', 'HEAD'].includes(request.method) && !request.routeOptions.config.writes;
    if (!reads) await count.call(scope, request, reply);
  });
}
