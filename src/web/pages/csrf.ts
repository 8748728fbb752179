import csrf from '@fastify/csrf-protection';
import formbody from '@fastify/formbody';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { cookieFor } from './cookies.js';

export const FORGED_FORM =
  'This form has expired, or came from another site. Go back, reload the page and try again.';

/** What a form's token is bound to, both when it is made and when it comes back. */
export function formOwner(sessionSecret: string | undefined): string {
  return sessionSecret || 'nobody';
}

/** Every POST in the scope needs a token that is bound to this browser and to its session. */
export async function acceptForms(scope: FastifyInstance, { config, cookieKey }: Services): Promise<void> {
  const cookie = cookieFor(config, 'csrf');
  const session = cookieFor(config, 'session');
  await scope.register(formbody);
  await scope.register(csrf, {
    cookieKey: cookie.name,
    cookieOpts: cookie.options,
    getToken: (request) => textIn(request.body, '_csrf'),
    getUserInfo: (request) => formOwner(request.cookies[session.name]),
    csrfOpts: { hmacKey: cookieKey },
  });

  scope.addHook('preHandler', (request, reply, done) => {
    if (request.method !== 'POST') return done();
    if (['cross-site', 'same-site'].includes(String(request.headers['sec-fetch-site'])))
      return done(new Refusal('forbidden', FORGED_FORM));
    return scope.csrfProtection(request, reply, done);
  });
}
