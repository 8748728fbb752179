import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type { FastifyInstance } from 'fastify';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { operationsOn } from './operation.js';
import * as people from './people-schemas.js';
import { invitationJson, siteJson } from './representations.js';
import * as schemas from './schemas.js';

const onAccount = operationsOn('account');
const onInvitation = operationsOn('account', people.InvitationPath);

export function accountRoutes(scope: FastifyInstance, services: Services): void {
  const app = scope.withTypeProvider<TypeBoxTypeProvider>();
  const { emailChange, invitations } = services;

  app.get(
    '/v1/account',
    { schema: onAccount('getAccount', 'Read your account', 200, people.Account) },
    async ({ caller }) => caller.account,
  );

  app.post(
    '/v1/account/email',
    {
      schema: {
        ...onAccount('changeEmail', 'Mail a link to a new address', 202, schemas.Nothing),
        body: people.Address,
      },
    },
    async ({ caller, body }, reply) => {
      await emailChange.request(caller.account, body.email);
      return reply.code(202).send();
    },
  );

  app.post(
    '/v1/account/email/confirm',
    {
      schema: {
        ...onAccount('confirmEmail', 'Move to that address', 200, people.Account),
        body: people.MailedToken,
      },
    },
    ({ caller, body }) => emailChange.confirm(caller, body.token),
  );

  app.get(
    '/v1/invitations',
    {
      schema: onAccount(
        'listReceived',
        'List invitations to your address',
        200,
        schemas.pageOf(people.Received),
      ),
    },
    async ({ caller }) => ({
      items: (await invitations.received(caller.account)).map((one) => ({ ...one, ...invitationJson(one) })),
      next: null,
    }),
  );

  app.post(
    '/v1/invitations/:invitation/accept',
    { schema: onInvitation('acceptInvitation', 'Become a member of the site', 200, schemas.Site) },
    async ({ caller, params }) =>
      siteJson(await invitations.accept(caller.account, textIn(params, 'invitation')), caller, services),
  );

  app.delete(
    '/v1/invitations/:invitation',
    { schema: onInvitation('declineInvitation', 'Decline an invitation', 204, schemas.Nothing) },
    async ({ caller, params }, reply) => {
      await invitations.decline(caller.account, textIn(params, 'invitation'));
      return reply.code(204).send();
    },
  );
}
