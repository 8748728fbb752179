import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { SiteChanges } from '../../sites/sites.js';
import type { Site } from '../../store/records.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { refusalIn } from './render.js';

/** Each small form on the page sends only its own fields. */
function changesIn(body: unknown): SiteChanges {
  const sent = (name: string): boolean => Object.hasOwn(body ?? {}, name);
  return {
    ...(sent('endpointPath') && { endpointPath: textIn(body, 'endpointPath') }),
    ...(sent('alertWebhookUrl') && { alertWebhookUrl: textIn(body, 'alertWebhookUrl') }),
    ...(sent('published') && { published: textIn(body, 'published') === 'true' }),
    ...(sent('paused') && { paused: textIn(body, 'paused') === 'true' }),
  };
}

export function settingsPages(scope: FastifyInstance, services: Services): void {
  const { sites, config } = services;

  async function settings(
    request: FastifyRequest,
    reply: FastifyReply,
    problem?: Problem,
  ): Promise<FastifyReply> {
    const { site, caller, body, query } = request;
    const data = {
      site,
      typed: {
        endpointPath: site.endpointPath,
        alertWebhookUrl: (await sites.webhookUrl(site)) ?? '',
        ...changesIn(body),
      },
      signingSecret: await sites.signingSecret(site),
      alerts: (await sites.alerts(site, { limit: 20 })).items,
      email: caller.account.email,
      onConsole: !config.smtpUrl,
      done: confirmationIn(query),
    };
    return reply.page('sites/settings', data, problem);
  }

  function action(path: string, done: string, act: (site: Site, body: unknown) => Promise<unknown>): void {
    scope.post(`/sites/:id/${path}`, async (request, reply) => {
      try {
        await act(request.site, request.body);
        return reply.seeOther(`/sites/${request.site.id}/settings?done=${done}`);
      } catch (error) {
        return settings(request, reply, refusalIn(error, services));
      }
    });
  }

  scope.get('/sites/:id/settings', (request, reply) => settings(request, reply));
  action('settings', 'saved', (site, body) => sites.update(site, changesIn(body)));
  action('signing-secret', 'rotated', (site) => sites.rotateSigningSecret(site));
  // The button shares a form with the webhook's URL, and tests what its presser sees there.
  action('alerts/test', 'tested', async (site, body) =>
    sites.sendTestAlert(await sites.update(site, changesIn(body))),
  );

  scope.get('/sites/:id/delete', ({ site }, reply) => reply.page('sites/delete', { site }));
  scope.post('/sites/:id/delete', async ({ site }, reply) => {
    await sites.remove(site);
    return reply.seeOther('/dashboard?done=deleted');
  });
}
