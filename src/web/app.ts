import type { FastifyInstance } from 'fastify';
import { api } from './api/api.js';
import { describeApi } from './api/openapi.js';
import { badges } from './badge/routes.js';
import { limitWrites } from './limit-writes.js';
import { operations } from './operations.js';
import { pages } from './pages/pages.js';
import { logRequests } from './request-log.js';
import { secureHeaders } from './secure-headers.js';
import type { Services } from './services.js';

/** Puts the whole web side on a server, and does not listen. */
export function mountApp(app: FastifyInstance, services: Services): void {
  describeApi(app, services.config);
  app.register(operations, services);
  // Outside the scope below: a badge is on every page of a site, and needs no cookie, limit or log line.
  app.register(badges, services);
  app.register(async (scope) => {
    logRequests(scope, services.log);
    await secureHeaders(scope, services.config);
    await limitWrites(scope, services);
    scope.register(api, { ...services, prefix: '/api' });
    scope.register(pages, services);
  });
}
