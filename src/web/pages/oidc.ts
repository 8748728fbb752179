import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Oidc, OidcAttempt } from '../../accounts/oidc.js';
import { Refusal } from '../../sites/refusal.js';
import { StoreUnavailableError } from '../../store/store.js';
import { textIn } from '../fields.js';
import { problemOf } from '../problem.js';
import type { Services } from '../services.js';
import { cookieFor } from './cookies.js';
import { beginSession, browserOf, ownPath } from './session.js';
import { refuseNewAddress, signInForm } from './sign-in.js';

const ATTEMPT_LIFE_SECONDS = 600;

export function oidcPages(scope: FastifyInstance, services: Services, oidc: Oidc): void {
  const { name, options } = cookieFor(services.config, 'oidc');
  const counted = { config: { writes: true } };

  async function failed(
    reply: FastifyReply,
    error: unknown,
    status: number,
    next: string,
  ): Promise<FastifyReply> {
    if (error instanceof StoreUnavailableError) throw error;
    const explained = await oidc.explain(error);
    if (explained) services.log.warn(explained, 'OpenID Connect failed');
    if (error instanceof Refusal) return signInForm(reply, services, { next }, problemOf(error, services));
    const detail = `Signing in with ${oidc.name} did not work. Try again, or use an email link.`;
    return signInForm(reply, services, { next }, { status, detail });
  }

  // A link, not a form: the policy that keeps forms on this origin would block the redirect.
  scope.get('/sign-in/oidc', counted, async ({ query }, reply) => {
    const next = ownPath(textIn(query, 'next'));
    try {
      const { url, attempt } = await oidc.begin();
      const kept = JSON.stringify({ ...attempt, next });
      return reply
        .setCookie(name, kept, { ...options, signed: true, maxAge: ATTEMPT_LIFE_SECONDS })
        .redirect(url.href, 303);
    } catch (error) {
      return failed(reply, error, 502, next);
    }
  });

  scope.get('/sign-in/oidc/callback', counted, async (request, reply) => {
    reply.clearCookie(name, options);
    const kept = request.unsignCookie(request.cookies[name] ?? '');
    const attempt: (OidcAttempt & { next: string }) | undefined = kept.valid
      ? JSON.parse(kept.value)
      : undefined;
    try {
      if (!attempt)
        throw new Refusal(
          'invalid',
          'That sign-in was begun in another browser, or too long ago. Try again.',
        );
      const email = await oidc.finish(request.url.replace(/^[^?]*\??/, ''), attempt);
      await refuseNewAddress(email, attempt.next, services);
      const session = await services.signIn.openSession(email, browserOf(request));
      return beginSession(reply, session, attempt.next, services);
    } catch (error) {
      return failed(reply, error, 400, attempt?.next ?? '');
    }
  });
}
