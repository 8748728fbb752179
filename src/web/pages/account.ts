import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { formsOn } from './form.js';
import { forgetSession } from './session.js';

export function accountPages(scope: FastifyInstance, services: Services): void {
  const { accounts, credentials, emailChange, config } = services;
  const form = formsOn(scope, services);
  const on = '/account';

  async function overview(
    { caller, query }: FastifyRequest,
    reply: FastifyReply,
    extra: { newToken?: string; tokenName?: string; access?: string; newEmail?: string } = {},
    problem?: Problem,
  ): Promise<FastifyReply> {
    const tokens = await credentials.list('api-token', caller.account.id);
    const sessions = await credentials.list('session', caller.account.id);
    return reply.page(
      'account/account',
      { ...caller, tokens, sessions, done: confirmationIn(query), ...extra },
      problem,
    );
  }

  scope.get('/account', (request, reply) => overview(request, reply));

  form('/account/tokens', {
    on,
    show(request, reply, problem) {
      const typed = { tokenName: textIn(request.body, 'name'), access: textIn(request.body, 'access') };
      return overview(request, reply, typed, problem);
    },
    async act(request, reply) {
      const { id } = request.caller.account;
      const [name, readOnly] = [
        textIn(request.body, 'name').trim(),
        textIn(request.body, 'access') === 'read',
      ];
      // The page that shows a token is the answer to this form, and may be reloaded days later.
      if ((await credentials.list('api-token', id)).some(({ label }) => label === name)) {
        const message = 'You have a token of that name. Choose another name, or revoke that token first.';
        throw new Refusal('conflict', message, { field: 'name' });
      }
      return overview(request, reply, { newToken: await credentials.issueApiToken(id, name, { readOnly }) });
    },
  });

  form('/account/email', {
    show: (request, reply, problem) =>
      overview(request, reply, { newEmail: textIn(request.body, 'email') }, problem),
    async act({ caller, body }, reply) {
      await emailChange.request(caller.account, textIn(body, 'email'));
      return reply.seeOther(`/account?done=${config.smtpUrl ? 'link-sent' : 'link-printed'}`);
    },
  });

  scope.get('/account/email', async ({ caller, query }, reply) => {
    const token = textIn(query, 'token');
    if (!token) return reply.seeOther(on);
    const email = await emailChange.addressOfLink(caller.account, token);
    return reply.page('account/new-email', { ...caller, token, email });
  });

  form('/account/email/confirm', {
    on,
    async act({ caller, body }, reply) {
      await emailChange.confirm(caller, textIn(body, 'token'));
      return reply.seeOther('/account?done=email-changed');
    },
  });

  form('/account/credentials/:credential/revoke', {
    on,
    async act({ caller, params }, reply) {
      if (!(await credentials.revoke(textIn(params, 'credential'), caller.account.id)))
        throw new Refusal('not-found', 'Your account has no such token or session.');
      return reply.seeOther('/account?done=revoked');
    },
  });

  form('/sign-out', {
    on,
    async act({ caller }, reply) {
      await credentials.revoke(caller.credential.id, caller.account.id);
      return forgetSession(reply, services).seeOther('/');
    },
  });

  scope.get('/account/delete', ({ caller }, reply) => reply.page('account/delete', caller));

  form('/account/delete', {
    show: ({ caller, body }, reply, problem) =>
      reply.page('account/delete', { ...caller, email: textIn(body, 'email') }, problem),
    async act({ caller, body }, reply) {
      if (textIn(body, 'email').trim().toLowerCase() !== caller.account.email)
        throw new Refusal('invalid', 'That is not the address of this account.', { field: 'email' });
      await accounts.remove(caller.account);
      return forgetSession(reply, services).seeOther('/?done=closed');
    },
  });
}
