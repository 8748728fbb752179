import type { FastifyInstance, FastifyReply } from 'fastify';
import { LINK_LIFE_MS } from '../../accounts/credentials.js';
import { describeDuration } from '../../duration.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { refusalIn } from './render.js';
import { beginSession, browserOf, ownPath } from './session.js';

const SPENT_LINK = { status: 410, detail: 'That link has been used, or has expired. Ask for a new one.' };

export function signInForm(
  reply: FastifyReply,
  services: Services,
  fields: unknown,
  problem?: Problem,
): FastifyReply {
  const data = {
    email: textIn(fields, 'email'),
    next: ownPath(textIn(fields, 'next')),
    oidcName: services.oidc?.name,
    open: services.config.signUp === 'open',
  };
  return reply.page('account/sign-in', data, problem);
}

export function signInPages(scope: FastifyInstance, services: Services): void {
  const { signIn, config } = services;

  scope.get('/sign-in', ({ query }, reply) => signInForm(reply, services, query));

  scope.post('/sign-in', async ({ body }, reply) => {
    try {
      const email = await signIn.requestLink(textIn(body, 'email'), ownPath(textIn(body, 'next')));
      const life = describeDuration(LINK_LIFE_MS);
      return reply.page('account/link-sent', {
        email,
        life,
        onConsole: !config.smtpUrl,
        open: config.signUp === 'open',
      });
    } catch (error) {
      return signInForm(reply, services, body, refusalIn(error, services));
    }
  });

  // Opening the link spends nothing: mail scanners open links, and run the scripts that they find.
  scope.get('/sign-in/confirm', async ({ query }, reply) => {
    const token = textIn(query, 'token');
    const email = await signIn.addressOfLink(token);
    return email
      ? reply.page('account/confirm', { token, email })
      : signInForm(reply, services, {}, SPENT_LINK);
  });

  scope.post('/sign-in/confirm', async (request, reply) => {
    const opened = await signIn.spendLink(textIn(request.body, 'token'), browserOf(request));
    return opened
      ? beginSession(reply, opened.session, opened.nextPath, services)
      : signInForm(reply, services, {}, SPENT_LINK);
  });
}
