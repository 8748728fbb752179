import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { refusalIn } from './render.js';
import { forgetSession } from './session.js';

export function accountPages(scope: FastifyInstance, services: Services): void {
  const { accounts, credentials, emailChange, config } = services;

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

  scope.post('/account/tokens', async (request, reply) => {
    const [name, access] = [textIn(request.body, 'name'), textIn(request.body, 'access')];
    try {
      return await overview(request, reply, {
        newToken: await credentials.issueApiToken(request.caller.account.id, name, {
          readOnly: access === 'read',
        }),
      });
    } catch (error) {
      return overview(request, reply, { tokenName: name, access }, refusalIn(error, services));
    }
  });

  scope.post('/account/email', async (request, reply) => {
    const newEmail = textIn(request.body, 'email');
    try {
      await emailChange.request(request.caller.account, newEmail);
      return reply.seeOther(`/account?done=${config.smtpUrl ? 'link-sent' : 'link-printed'}`);
    } catch (error) {
      return overview(request, reply, { newEmail }, refusalIn(error, services));
    }
  });

  scope.get('/account/email', async ({ caller, query }, reply) => {
    const token = textIn(query, 'token');
    const email = await emailChange.addressOfLink(caller.account, token);
    return reply.page('account/new-email', { ...caller, token, email });
  });

  scope.post('/account/email/confirm', async ({ caller, body }, reply) => {
    await emailChange.confirm(caller, textIn(body, 'token'));
    return reply.seeOther('/account?done=email-changed');
  });

  scope.post('/account/credentials/:credential/revoke', async ({ caller, params }, reply) => {
    if (!(await credentials.revoke(textIn(params, 'credential'), caller.account.id))) {
      throw new Refusal('not-found', 'Your account has no such token or session.');
    }
    return reply.seeOther('/account?done=revoked');
  });

  scope.post('/sign-out', async ({ caller }, reply) => {
    await credentials.revoke(caller.credential.id, caller.account.id);
    return forgetSession(reply, services).seeOther('/');
  });

  scope.get('/account/delete', ({ caller }, reply) => reply.page('account/delete', caller));

  scope.post('/account/delete', async ({ caller, body }, reply) => {
    const email = textIn(body, 'email');
    if (email.trim().toLowerCase() !== caller.account.email) {
      const problem = { status: 400, field: 'email', detail: 'That is not the address of this account.' };
      return reply.page('account/delete', { ...caller, email }, problem);
    }
    await accounts.remove(caller.account);
    return forgetSession(reply, services).seeOther('/?done=closed');
  });
}
