import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from '../accounts/credentials.js';
import type { Sites } from '../sites/sites.js';
import type { Site } from '../store/records.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set in the scopes that `requireCaller` guards. */
    caller: Caller;
    /** Set in the scopes that `requireOwnedSite` guards. */
    site: Site;
  }
}

/** `identify` must throw, or send a reply and return nothing, when nobody is signed in. */
export function requireCaller(
  scope: FastifyInstance,
  identify: (request: FastifyRequest, reply: FastifyReply) => Promise<Caller | undefined>,
): void {
  scope.decorateRequest('caller');
  scope.addHook('onRequest', async (request, reply) => {
    const caller = await identify(request, reply);
    if (!caller) return reply;
    request.caller = caller;
    return undefined;
  });
}

/** Runs before the body is read, so no route under `/sites/:id` can answer for another account's site. */
export function requireOwnedSite(scope: FastifyInstance, sites: Sites): void {
  scope.decorateRequest('site');
  scope.addHook<{ Params: { id: string } }>('onRequest', async (request) => {
    request.site = await sites.owned(request.caller.account.id, request.params.id);
  });
}
