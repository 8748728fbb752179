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

/**
 * A guard always runs once the body has been read: that can be sent slowly, and a right may have ended meanwhile.
 * The API refuses before it reads, too. Pages cannot, since a repeated form is known by its body.
 */
type When = 'at-once' | 'after-body';

type Guard = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

function addGuard(scope: FastifyInstance, when: When, guard: Guard): void {
  if (when === 'at-once') scope.addHook('onRequest', guard);
  scope.addHook('preValidation', async (request, reply) =>
    when === 'at-once' && request.method === 'GET' ? undefined : guard(request, reply),
  );
}

/** `identify` must throw, or send a reply and return nothing, when nobody is signed in. */
export function requireCaller(
  scope: FastifyInstance,
  identify: (request: FastifyRequest, reply: FastifyReply) => Promise<Caller | undefined>,
  when: When = 'at-once',
): void {
  scope.decorateRequest('caller');
  addGuard(scope, when, async (request, reply) => {
    const caller = await identify(request, reply);
    if (!caller) return reply;
    request.caller = caller;
    return undefined;
  });
}

/** So that no route under `/sites/:id` can answer for another account's site. Each write checks the right again. */
export function requireManagedSite(scope: FastifyInstance, sites: Sites, when: When = 'at-once'): void {
  scope.decorateRequest('site');
  addGuard(scope, when, async (request) => {
    request.site = await sites.managed(request.caller.account.id, textIn(request.params, 'id'));
  });
}
