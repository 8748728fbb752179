import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { refusalIn } from './render.js';

export function teamPages(scope: FastifyInstance, services: Services): void {
  const { teams, invitations, config } = services;

  async function team(
    { site, caller, body, query }: FastifyRequest,
    reply: FastifyReply,
    problem?: Problem,
  ): Promise<FastifyReply> {
    const data = {
      site,
      account: caller.account,
      people: await teams.of(site),
      invitations: invitations.open(site),
      email: textIn(body, 'email'),
      open: config.signUp === 'open',
      onConsole: !config.smtpUrl,
      done: confirmationIn(query),
    };
    return reply.page('sites/team', data, problem);
  }

  function action(
    path: string,
    done: string,
    act: (request: FastifyRequest) => Promise<unknown>,
    next?: string,
  ): void {
    scope.post(`/sites/:id/${path}`, async (request, reply) => {
      try {
        await act(request);
        return reply.seeOther(`${next ?? `/sites/${request.site.id}/team`}?done=${done}`);
      } catch (error) {
        return team(request, reply, refusalIn(error, services));
      }
    });
  }

  scope.get('/sites/:id/team', (request, reply) => team(request, reply));
  action('invitations', 'invited', ({ site, caller, body }) =>
    invitations.send(site, caller.account, textIn(body, 'email')),
  );
  action('invitations/:invitation/withdraw', 'withdrawn', ({ site, caller, params }) =>
    invitations.withdraw(site, caller.account, textIn(params, 'invitation')),
  );
  action('members/:member/remove', 'removed', ({ site, caller, params }) =>
    teams.remove(site, caller.account, textIn(params, 'member')),
  );
  action('hand-over', 'handed-over', ({ site, caller, body }) =>
    teams.handOver(site, caller.account, textIn(body, 'member')),
  );
  action(
    'leave',
    'left',
    ({ site, caller }) => teams.remove(site, caller.account, caller.account.id),
    '/dashboard',
  );
}
