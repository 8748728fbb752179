import type { FastifyInstance } from 'fastify';
import { requireRole } from '../../sites/rights.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { formsOn, type Show } from './form.js';
import { aboutLeaving, aboutRemoving } from './questions.js';

export function teamPages(scope: FastifyInstance, services: Services): void {
  const { teams, invitations, config } = services;
  const form = formsOn(scope, services);

  const show: Show = async ({ site, caller, body, query }, reply, problem) => {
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
  };

  const on = '/sites/:id/team';
  scope.get(on, (request, reply) => show(request, reply));

  form('/sites/:id/invitations', {
    on,
    show,
    async act({ site, caller, body }, reply) {
      const { mailError } = await invitations.send(site, caller.account, textIn(body, 'email'));
      return reply.seeOther(`/sites/${site.id}/team?done=${mailError ? 'invited-unmailed' : 'invited'}`);
    },
  });

  form('/sites/:id/invitations/:invitation/withdraw', {
    on,
    show,
    async act({ site, caller, params }, reply) {
      await invitations.withdraw(site, caller.account, textIn(params, 'invitation'));
      return reply.seeOther(`/sites/${site.id}/team?done=withdrawn`);
    },
  });

  form('/sites/:id/members/:member/remove', {
    on,
    show,
    async ask({ site, caller, params }) {
      requireRole(site, caller.account, 'owner');
      const [, ...members] = await teams.of(site);
      const member = members.find(({ id }) => id === textIn(params, 'member'));
      return member && aboutRemoving(site, member);
    },
    async act({ site, caller, params }, reply) {
      await teams.remove(site, caller.account, textIn(params, 'member'));
      return reply.seeOther(`/sites/${site.id}/team?done=removed`);
    },
  });

  form('/sites/:id/hand-over', {
    on,
    show,
    async act({ site, caller, body }, reply) {
      await teams.handOver(site, caller.account, textIn(body, 'member'));
      return reply.seeOther(`/sites/${site.id}/team?done=handed-over`);
    },
  });

  form('/sites/:id/leave', {
    on,
    show,
    ask: ({ site, caller }) => (site.memberIds.includes(caller.account.id) ? aboutLeaving(site) : undefined),
    async act({ site, caller: { account } }, reply) {
      await teams.remove(site, account, account.id);
      return reply.seeOther('/dashboard?done=left');
    },
  });
}
