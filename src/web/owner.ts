import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from '../accounts/credentials.js';
import type { Sites } from '../sites/sites.js';
import type { Site } from '../store/records.js';
import { textIn } from './fields.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set in the scopes that `requireCaller` guards. */
    caller: Caller;
    /** Set in the scopes that `requireManagedSite` guards. */
    site: Site;
  }
}

/** `identify` must throw, or send a reply and return nothing, when nobody is signed in. */
export function requireCaller(
  scope: FastifyInstance,
  identify: (request: FastifyRequest, reply: FastifyReply) => Promise<Caller | undefined>,
): void {
  async function findCaller(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply | undefined> {
    const caller = await identify(request, reply);
    if (!caller) return reply;
    request.caller = caller;
    return undefined;
  }
  scope.decorateRequest('caller');
  scope.addHook('onRequest', findCaller);
  // A body can be sent slowly, and its token or session may have been revoked meanwhile.
  scope.addHook('preHandler', async (request, reply) =>
    request.method === 'GET' ? undefined : findCaller(request, reply),
  );
}

/** Runs before the body is read, so no route under `/sites/:id` can answer for another account's site. */
export function requireManagedSite(scope: FastifyInstance, sites: Sites): void {
  async function findSite(request: FastifyRequest): Promise<void> {
    request.site = await sites.managed(request.caller.account.id, textIn(request.params, 'id'));
  }
  scope.decorateRequest('site');
  scope.addHook('onRequest', findSite);
  // Each write checks the right itself. This is for a refused form, whose page shows the site's secrets.
  scope.addHook('preHandler', async (request) => {
    if (request.method !== 'GET') await findSite(request);
  });
}
