import type { FastifyInstance } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { bearerToken } from '../bearer.js';
import { requireCaller, requireManagedSite } from '../owner.js';
import { problemOf, sendProblem } from '../problem.js';
import type { Services } from '../services.js';
import { accountRoutes } from './account-routes.js';
import { acceptJson } from './json-input.js';
import { answerJson } from './json-output.js';
import { limitReadOnlyTokens } from './read-only.js';
import { siteListRoutes, siteRoutes } from './site-routes.js';
import { teamRoutes } from './team-routes.js';

/** Everything under `/api`. It takes bearer tokens and never cookies, so it needs no CSRF protection. */
export async function api(scope: FastifyInstance, services: Services): Promise<void> {
  acceptJson(scope);
  answerJson(scope);
  scope.setErrorHandler((error, _request, reply) => sendProblem(reply, problemOf(error, services)));
  scope.setNotFoundHandler((_request, reply) =>
    sendProblem(reply, {
      status: 404,
      detail: 'The API has no such route. /api/openapi.json lists those it has.',
    }),
  );

  scope.get('/openapi.json', async () => scope.swagger());

  scope.register(async (owner) => {
    requireCaller(owner, async (request) => {
      const token = bearerToken(request);
      const caller = token && (await services.credentials.identify('api-token', token));
      if (caller) return caller;
      throw new Refusal('unauthenticated', 'Send a valid API token as "Authorization: Bearer <token>".');
    });
    limitReadOnlyTokens(owner);
    siteListRoutes(owner, services);
    owner.register(async (site) => {
      requireManagedSite(site, services.sites);
      siteRoutes(site, services);
      teamRoutes(site, services);
    });
    owner.register(async (account) => accountRoutes(account, services));
  });
}
