// What a read-only token may do. A route that is not listed here is closed to it.
import type { FastifyInstance } from 'fastify';
import type { Static } from 'typebox';
import { Refusal } from '../../sites/refusal.js';
import type * as schemas from './schemas.js';

const READABLE = new Set([
  'getAccount',
  'listReceived',
  'listSites',
  'summarizeSites',
  'getSite',
  'listChecks',
  'listAlerts',
  'listMembers',
  'listInvitations',
]);

export function limitReadOnlyTokens(scope: FastifyInstance): void {
  scope.addHook('onRequest', async ({ caller, routeOptions }) => {
    if (caller.credential.readOnly && !READABLE.has(routeOptions.schema?.operationId ?? ''))
      throw new Refusal('forbidden', 'This token is read-only: it changes nothing and sees no secret.');
  });
}

/** A webhook's URL is a way to post, and an endpoint's query often holds a key. */
export function withoutSecrets(site: Static<typeof schemas.Site>): Static<typeof schemas.Site> {
  const endpointPath = site.endpointPath.replace(/\?.*/, '');
  return { ...site, endpointPath, ownershipToken: null, alertWebhookUrl: null };
}
