import type { FastifyInstance } from 'fastify';
import { textIn } from '../fields.js';
import { basePathOf, type Services } from '../services.js';
import { cookieFor } from './cookies.js';
import { refusalIn } from './render.js';
import type { Stack } from './stacks.js';

/**
 * Gives the views of a site's pages `chosen`, the answer to "What does your site run?". It comes as
 * `?stack=`, and a cookie carries it past the forms and redirects of that site's set-up.
 */
export function rememberStack(scope: FastifyInstance, { config }: Services, stacks: Stack[]): void {
  const cookie = cookieFor(config, 'stack');
  scope.addHook('preHandler', async ({ site, query, cookies }, reply) => {
    const markOf = (stack: Stack): string => `${site.id}.${stack.id}`;
    const asked = stacks.find(({ id }) => id === textIn(query, 'stack'));
    if (asked) reply.setCookie(cookie.name, markOf(asked), cookie.options);
    const chosen = asked ?? stacks.find((stack) => markOf(stack) === cookies[cookie.name]);
    Object.assign(reply, { locals: { chosen } });
  });
}

/** Saves the chosen product's path, and returns to its steps. */
export function endpointPathForm(scope: FastifyInstance, services: Services): void {
  scope.post('/sites/:id/endpoint', async ({ site, caller, body }, reply) => {
    const here = `/sites/${site.id}`;
    try {
      await services.sites.update(site, caller.account, { endpointPath: textIn(body, 'endpointPath') });
      return reply.seeOther(`${site.standing ? `${here}/endpoint` : here}#install`);
    } catch (error) {
      refusalIn(error, services);
      // A 307 posts the same form to the settings page, which shows the refusal beside what was typed.
      return reply.redirect(`${basePathOf(services.config)}${here}/settings`, 307);
    }
  });
}
