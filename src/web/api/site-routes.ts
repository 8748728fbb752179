import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type { FastifyInstance } from 'fastify';
import type { Static } from 'typebox';
import { Refusal } from '../../sites/refusal.js';
import { survey } from '../../sites/survey.js';
import { ID_PATTERN } from '../../store/records.js';
import type { Range } from '../../store/store.js';
import type { Services } from '../services.js';
import { operationsOn } from './operation.js';
import { alertJson, checkJson, siteJson } from './representations.js';
import * as schemas from './schemas.js';

const operation = operationsOn('sites');
const siteOperation = operationsOn('sites', schemas.SiteId);

function rangeOf({ cursor, limit = 100 }: Static<typeof schemas.PageQuery>): Range {
  return { after: cursor, limit };
}

const paged = { querystring: schemas.PageQuery };

export function siteListRoutes(scope: FastifyInstance, services: Services): void {
  const app = scope.withTypeProvider<TypeBoxTypeProvider>();
  const { sites, clock } = services;

  app.post(
    '/v1/sites',
    { schema: { ...operation('addSite', 'Add a site', 201, schemas.CreatedSite), body: schemas.NewSite } },
    async ({ caller, body }, reply) => {
      const site = await sites.register(caller.account.id, body);
      reply.code(201).header('location', `${services.config.baseUrl}/api/v1/sites/${site.id}`);
      return { ...(await siteJson(site, caller, services)), signingSecret: await sites.signingSecret(site) };
    },
  );

  app.get(
    '/v1/sites',
    {
      schema: {
        ...operation(
          'listSites',
          'List the sites that you own or are a member of',
          200,
          schemas.pageOf(schemas.Site),
        ),
        querystring: schemas.SiteQuery,
      },
    },
    async ({ caller, query }) => {
      const { condition, q: search, order = 'oldest', cursor } = query;
      if (cursor && new RegExp(ID_PATTERN).test(cursor) !== (order === 'oldest'))
        throw new Refusal('invalid', 'That cursor is from a listing in another order.', { field: 'cursor' });
      const { items, next } =
        condition || search || order !== 'oldest'
          ? await survey(sites, caller.account.id, { condition, search, order, ...rangeOf(query) }, clock())
          : await sites.list(caller.account.id, rangeOf(query));
      return { items: await Promise.all(items.map((site) => siteJson(site, caller, services))), next };
    },
  );

  app.get(
    '/v1/sites/summary',
    { schema: operation('summarizeSites', 'Count your sites by their condition', 200, schemas.Summary) },
    async ({ caller }) =>
      (await survey(sites, caller.account.id, { order: 'oldest', limit: 1 }, clock())).summary,
  );
}

export function siteRoutes(scope: FastifyInstance, services: Services): void {
  const app = scope.withTypeProvider<TypeBoxTypeProvider>();
  const { sites, proofs, teams } = services;

  app.get(
    '/v1/sites/:id',
    { schema: siteOperation('getSite', 'Read a site', 200, schemas.Site) },
    ({ site, caller }) => siteJson(site, caller, services),
  );

  app.patch(
    '/v1/sites/:id',
    {
      schema: {
        ...siteOperation(
          'changeSite',
          'Change a site. A new endpoint must earn its pass again, and a new address its proof too',
          200,
          schemas.Site,
        ),
        body: schemas.SiteChanges,
      },
    },
    async ({ site, caller, body }) =>
      siteJson(await sites.update(site, caller.account, body), caller, services),
  );

  app.delete(
    '/v1/sites/:id',
    {
      schema: siteOperation(
        'deleteSite',
        'Delete a site with its history (owner only)',
        204,
        schemas.Nothing,
      ),
    },
    async ({ site, caller }, reply) => {
      await sites.remove(site, caller.account);
      return reply.code(204).send();
    },
  );

  app.post(
    '/v1/sites/:id/ownership',
    {
      schema: siteOperation(
        'proveSite',
        'Look for the ownership token; 422 says what was seen instead',
        200,
        schemas.Site,
      ),
    },
    async ({ site, caller }) => siteJson(await proofs.prove(site, caller.account), caller, services),
  );

  app.post(
    '/v1/sites/:id/checks',
    {
      schema: siteOperation('checkNow', 'Check now. A site has one pending check at most', 202, schemas.Site),
    },
    async ({ site, caller }, reply) =>
      reply.code(202).send(await siteJson(await sites.requestCheck(site, caller.account), caller, services)),
  );

  app.get(
    '/v1/sites/:id/checks',
    {
      schema: {
        ...siteOperation('listChecks', 'List checks, newest first', 200, schemas.pageOf(schemas.Check)),
        ...paged,
      },
    },
    async ({ site, query }) => {
      const { items, next } = await sites.checks(site, rangeOf(query));
      return { items: items.map(checkJson), next };
    },
  );

  app.get(
    '/v1/sites/:id/signing-secret',
    { schema: siteOperation('getSigningSecret', 'Read the signing secret', 200, schemas.SigningSecret) },
    async ({ site }) => ({ signingSecret: await sites.signingSecret(site) }),
  );

  app.post(
    '/v1/sites/:id/signing-secret',
    {
      schema: siteOperation(
        'rotateSigningSecret',
        'Replace the signing secret. The old one signs beside it for a day',
        200,
        schemas.SigningSecret,
      ),
    },
    async ({ site, caller }) => ({ signingSecret: await sites.rotateSigningSecret(site, caller.account) }),
  );

  app.get(
    '/v1/sites/:id/alerts',
    {
      schema: {
        ...siteOperation(
          'listAlerts',
          'List alerts and their delivery, newest first',
          200,
          schemas.pageOf(schemas.Alert),
        ),
        ...paged,
      },
    },
    async ({ site, query }) => {
      const { items, next } = await sites.alerts(site, rangeOf(query));
      const team = await teams.of(site);
      return { items: items.map((alert) => alertJson(alert, team)), next };
    },
  );

  app.post(
    '/v1/sites/:id/alerts/test',
    {
      schema: siteOperation(
        'sendTestAlert',
        'Send a test alert by email and to the webhook',
        202,
        schemas.Site,
      ),
    },
    async ({ site, caller }, reply) => {
      await sites.sendTestAlert(site, caller.account);
      return reply.code(202).send(await siteJson(site, caller, services));
    },
  );
}
