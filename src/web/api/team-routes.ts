import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type { FastifyInstance } from 'fastify';
import { roleOf } from '../../sites/rights.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { operationsOn } from './operation.js';
import * as people from './people-schemas.js';
import { invitationJson, siteJson } from './representations.js';
import * as schemas from './schemas.js';

const onSite = operationsOn('team', schemas.SiteId);
const onMember = operationsOn('team', people.MemberPath);
const onInvitation = operationsOn('team', people.SiteInvitationPath);

export function teamRoutes(scope: FastifyInstance, services: Services): void {
  const app = scope.withTypeProvider<TypeBoxTypeProvider>();
  const { teams, invitations } = services;

  app.get(
    '/v1/sites/:id/members',
    { schema: onSite('listMembers', 'List the owner and the members', 200, schemas.pageOf(people.Member)) },
    async ({ site }) => ({
      items: (await teams.of(site)).map(({ id, email }) => ({
        id,
        email,
        role: roleOf(site, id),
      })),
      next: null,
    }),
  );

  app.delete(
    '/v1/sites/:id/members/:member',
    { schema: onMember('removeMember', 'Remove a member (owner only), or leave', 204, schemas.Nothing) },
    async ({ site, caller, params }, reply) => {
      await teams.remove(site, caller.account, textIn(params, 'member'));
      return reply.code(204).send();
    },
  );

  app.post(
    '/v1/sites/:id/members/:member/hand-over',
    {
      schema: onMember(
        'handOver',
        'Make a member the owner, and become a member (owner only)',
        200,
        schemas.Site,
      ),
    },
    async ({ site, caller, params }) =>
      siteJson(await teams.handOver(site, caller.account, textIn(params, 'member')), caller, services),
  );

  app.get(
    '/v1/sites/:id/invitations',
    { schema: onSite('listInvitations', 'List open invitations', 200, schemas.pageOf(people.Invitation)) },
    async ({ site }) => ({ items: (await invitations.open(site)).map(invitationJson), next: null }),
  );

  app.post(
    '/v1/sites/:id/invitations',
    {
      schema: {
        ...onSite('invite', 'Invite a colleague (owner only)', 201, people.Invitation),
        body: people.Address,
      },
    },
    async ({ site, caller, body }, reply) =>
      reply.code(201).send(invitationJson(await invitations.send(site, caller.account, body.email))),
  );

  app.delete(
    '/v1/sites/:id/invitations/:invitation',
    {
      schema: onInvitation('withdrawInvitation', 'Withdraw an invitation (owner only)', 204, schemas.Nothing),
    },
    async ({ site, caller, params }, reply) => {
      await invitations.withdraw(site, caller.account, textIn(params, 'invitation'));
      return reply.code(204).send();
    },
  );
}
