import cookie from '@fastify/cookie';
import type { FastifyInstance } from 'fastify';
import { errorCode } from '../../error-code.js';
import { requireCaller, requireManagedSite } from '../owner.js';
import { problemOf } from '../problem.js';
import type { Services } from '../services.js';
import { accountPages } from './account.js';
import { serveAssets } from './assets.js';
import { acceptForms, FORGED_FORM } from './csrf.js';
import { dashboardPages } from './dashboard.js';
import { serveDownloads } from './downloads.js';
import { oidcPages } from './oidc.js';
import { publicPages } from './public.js';
import { renderPages } from './render.js';
import { answerRepeatedPresses } from './repeated-press.js';
import { callerInSession } from './session.js';
import { showStack } from './set-up.js';
import { settingsPages } from './settings.js';
import { signInPages } from './sign-in.js';
import { sitePages } from './site.js';
import { readStacks } from './stacks.js';
import { teamPages } from './team.js';

export async function pages(scope: FastifyInstance, services: Services): Promise<void> {
  await scope.register(cookie, { secret: services.cookieKey });
  await acceptForms(scope, services);
  answerRepeatedPresses(scope, services);
  await renderPages(scope, services);
  serveAssets(scope);

  scope.setErrorHandler((error, _request, reply) => {
    const problem = problemOf(error, services);
    const forged = errorCode(error).startsWith('FST_CSRF');
    return reply.page('error', {}, forged ? { ...problem, detail: FORGED_FORM } : problem);
  });
  scope.setNotFoundHandler((_request, reply) =>
    reply.page('error', {}, { status: 404, detail: 'There is no page at this address.' }),
  );

  const stacks = readStacks();
  publicPages(scope, services, stacks);
  serveDownloads(scope, stacks);
  signInPages(scope, services);
  if (services.oidc) oidcPages(scope, services, services.oidc);

  scope.register(async (owner) => {
    requireCaller(owner, (request, reply) => callerInSession(request, reply, services), 'after-body');
    dashboardPages(owner, services);
    accountPages(owner, services);
    owner.register(async (site) => {
      requireManagedSite(site, services.sites, 'after-body');
      showStack(site, stacks);
      sitePages(site, services, stacks);
      settingsPages(site, services);
      teamPages(site, services);
    });
  });
}
