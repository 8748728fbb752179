import type { FastifyInstance, FastifyReply } from 'fastify';
import { LINK_LIFE_MS } from '../../accounts/credentials.js';
import type { Move } from '../../accounts/email-change.js';
import { describeDuration } from '../../duration.js';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { formsOn } from './form.js';
import { beginSession, browserOf, leadingTo, ownPath } from './session.js';

const SPENT_LINK = { status: 410, detail: 'That link has been used, or has expired. Ask for a new one.' };

/** For someone who is on their way to a link that changes their address. */
async function moveAt(next: string, { emailChange }: Services): Promise<Move | 'spent' | undefined> {
  const secret = /^\/account\/email\?token=(\w+)/.exec(next)?.[1];
  return secret === undefined ? undefined : ((await emailChange.moveOf(secret)) ?? 'spent');
}

export async function refuseNewAddress(email: string, next: string, services: Services): Promise<void> {
  const move = await moveAt(next, services);
  if (typeof move !== 'object' || move.to !== email.trim().toLowerCase()) return;
  const message = `That is the new address, and would open a second account. Sign in as ${move.maskedFrom}.`;
  throw new Refusal('refused', message, { field: 'email' });
}

export async function signInForm(
  reply: FastifyReply,
  services: Services,
  fields: unknown,
  problem?: Problem,
): Promise<FastifyReply> {
  const next = ownPath(textIn(fields, 'next'));
  const data = {
    email: textIn(fields, 'email'),
    next,
    onwards: leadingTo(next),
    move: await moveAt(next, services),
    oidcName: services.oidc?.name,
    open: services.config.signUp === 'open',
  };
  return reply.page('account/sign-in', data, problem);
}

export function signInPages(scope: FastifyInstance, services: Services): void {
  const { signIn, config } = services;
  const form = formsOn(scope, services);

  scope.get('/sign-in', ({ query }, reply) => signInForm(reply, services, query));

  form('/sign-in', {
    show: ({ body }, reply, problem) => signInForm(reply, services, body, problem),
    async act({ body }, reply) {
      const [typed, next] = [textIn(body, 'email'), ownPath(textIn(body, 'next'))];
      await refuseNewAddress(typed, next, services);
      return reply.page('account/link-sent', {
        email: await signIn.requestLink(typed, next),
        onwards: leadingTo(next),
        life: describeDuration(LINK_LIFE_MS),
        onConsole: !config.smtpUrl,
        open: config.signUp === 'open',
      });
    },
  });

  // Opening the link spends nothing: mail scanners open links, and run the scripts that they find.
  scope.get('/sign-in/confirm', async ({ query }, reply) => {
    const token = textIn(query, 'token');
    const email = await signIn.addressOfLink(token);
    return email
      ? reply.page('account/confirm', { token, email, next: ownPath(textIn(query, 'next')) })
      : signInForm(reply, services, query, SPENT_LINK);
  });

  form('/sign-in/confirm', {
    async act(request, reply) {
      const opened = await signIn.spendLink(textIn(request.body, 'token'), browserOf(request));
      return opened
        ? beginSession(reply, opened.session, opened.nextPath, services)
        : signInForm(reply, services, request.body, SPENT_LINK);
    },
  });
}
