import type { FastifyInstance } from 'fastify';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { conditionOf } from './condition.js';
import { confirmationIn } from './confirmations.js';
import { refusalIn } from './render.js';

const PAGE = 50;

export function dashboardPages(scope: FastifyInstance, services: Services): void {
  const { sites, invitations } = services;

  scope.get('/dashboard', async ({ caller, query }, reply) => {
    const after = textIn(query, 'after');
    const { items, next } = await sites.list(caller.account.id, { after, limit: PAGE });
    const rows = items.map((site) => ({
      site,
      condition: conditionOf(site, services),
      shared: site.accountId !== caller.account.id,
    }));
    const received = await invitations.received(caller.account);
    return reply.page('sites/dashboard', { rows, received, after, next, done: confirmationIn(query) });
  });

  scope.post('/invitations/:invitation/accept', async ({ caller, params }, reply) =>
    reply.seeOther(`/sites/${(await invitations.accept(caller.account, textIn(params, 'invitation'))).id}`),
  );

  scope.post('/invitations/:invitation/decline', async ({ caller, params }, reply) => {
    await invitations.decline(caller.account, textIn(params, 'invitation'));
    return reply.seeOther('/dashboard?done=declined');
  });

  scope.get('/sites/new', (_request, reply) =>
    reply.page('sites/new', { typed: { baseUrl: '', endpointPath: '/saltedhashed' } }),
  );

  scope.post('/sites', async ({ caller, body }, reply) => {
    const typed = { baseUrl: textIn(body, 'baseUrl'), endpointPath: textIn(body, 'endpointPath') };
    try {
      return reply.seeOther(`/sites/${(await sites.register(caller.account.id, typed)).id}`);
    } catch (error) {
      return reply.page('sites/new', { typed }, refusalIn(error, services));
    }
  });
}
