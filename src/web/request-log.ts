import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';

/** Logs the route's pattern and never the URL, which may hold a sign-in link. */
export function logRequests(scope: FastifyInstance, log: Logger): void {
  scope.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    const level = method === 'GET' || method === 'HEAD' ? 'debug' : 'info';
    log[level](
      { method, route: routeOptions.url, status: statusCode, ms: Math.round(elapsedTime) },
      'request',
    );
  });
}
