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
      invitations: await invitations.open(site),
      email: textIn(body, 'email'),
      open: config.signUp === 'open',
      onConsole: !config.smtpUrl,
      done: confirmationIn(query),
    };
    return reply.page('sites/team', data, problem);
  }

  /** `act` resolves to the name of its confirmation. */
  function action(path: string, act: (request: FastifyRequest) => Promise<string>, next?: string): void {
    scope.post(`/sites/:id/${path}`, async (request, reply) => {
      try {
        return reply.seeOther(`${next ?? `/sites/${request.site.id}/team`}?done=${await act(request)}`);
      } catch (error) {
        return team(request, reply, refusalIn(error, services));
      }
    });
  }

  scope.get('/sites/:id/team', (request, reply) => team(request, reply));
  action('invitations', async ({ site, caller, body }) => {
    const { mailError } = await invitations.send(site, caller.account, textIn(body, 'email'));
    return mailError ? 'invited-unmailed' : 'invited';
  });
  action('invitations/:invitation/withdraw', ({ site, caller, params }) =>
    invitations.withdraw(site, caller.account, textIn(params, 'invitation')).then(() => 'withdrawn'),
  );
  action('members/:member/remove', ({ site, caller, params }) =>
    teams.remove(site, caller.account, textIn(params, 'member')).then(() => 'removed'),
  );
  action('hand-over', ({ site, caller, body }) =>
    teams.handOver(site, caller.account, textIn(body, 'member')).then(() => 'handed-over'),
  );
  action(
    'leave',
    ({ site, caller }) => teams.remove(site, caller.account, caller.account.id).then(() => 'left'),
    '/dashboard',
  );
}
