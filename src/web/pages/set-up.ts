import type { FastifyInstance } from 'fastify';
import { isPathOf, type Stack } from './stacks.js';

/** Gives the views of a site's pages its `chosen` product, and whether that has an `otherPath` than the site. */
export function showStack(scope: FastifyInstance, stacks: Stack[]): void {
  scope.addHook('preHandler', async ({ site }, reply) => {
    const chosen = stacks.find(({ id }) => id === site.stack);
    const otherPath = chosen !== undefined && !isPathOf(chosen, site.endpointPath, stacks);
    Object.assign(reply, { locals: { chosen, otherPath } });
  });
}
