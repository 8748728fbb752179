import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import ipaddr from 'ipaddr.js';
import { SECOND, waitAtMost } from '../duration.js';
import { bearerToken } from './bearer.js';
import { sendProblem } from './problem.js';
import type { Services } from './services.js';

function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

const NEARBY = ['loopback', 'private', 'uniqueLocal', 'linkLocal', 'carrierGradeNat'];
const PROXY_HEADER = /^(via|forwarded|x-forwarded-.*|.*-(real|client|connecting)-ip)$/;

/** Judged by the socket, whatever `TRUST_PROXY` says: a proxy is nearby too, but speaks for anyone. */
function isDirectFromNearby({ headers, socket }: FastifyRequest): boolean {
  const address = socket.remoteAddress ?? '';
  const nearby = ipaddr.isValid(address) && NEARBY.includes(ipaddr.process(address).range());
  return nearby && !Object.keys(headers).some((name) => PROXY_HEADER.test(name));
}

/** The routes that every process serves, workers too. */
export async function operations(
  app: FastifyInstance,
  { config, metrics, ping }: Pick<Services, 'config' | 'metrics' | 'ping'>,
): Promise<void> {
  // Anyone may ask, and a ping is a write: callers share one, and none follows another at once.
  let pinging: Promise<boolean> | undefined;
  function takesWrites(): Promise<boolean> {
    pinging ??= ping()
      .then(
        () => true,
        () => false,
      )
      .finally(() => {
        setTimeout(() => {
          pinging = undefined;
        }, 100).unref();
      });
    return pinging;
  }

  app.addHook('onRequest', async (_request, reply) => {
    reply.header('cache-control', 'no-store');
  });

  app.get('/healthz', async () => ({ status: 'ok' }));

  app.get('/readyz', async (_request, reply) => {
    if (await waitAtMost(2 * SECOND, takesWrites())) return { status: 'ready' };
    return sendProblem(reply, { status: 503, detail: 'The database is not taking writes.' });
  });

  app.get('/metrics', async (request, reply) => {
    if (config.metricsToken && !isSameSecret(bearerToken(request) ?? '', config.metricsToken)) {
      return sendProblem(reply, {
        status: 401,
        detail: 'Send METRICS_TOKEN as "Authorization: Bearer <token>".',
      });
    }
    const trusted = config.metricsToken || isDirectFromNearby(request);
    const text = await (trusted ? metrics.registry.metrics() : metrics.publicText());
    return reply.type(metrics.registry.contentType).send(text);
  });
}
