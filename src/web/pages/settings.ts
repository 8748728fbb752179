import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { formerSecretsAt } from '../../sites/secrets.js';
import type { SiteChanges } from '../../sites/sites.js';
import { suggestedFormat, WEBHOOKS } from '../../sites/webhooks/formats.js';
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
    ...(sent('baseUrl') && { baseUrl: textIn(body, 'baseUrl') }),
    ...(sent('endpointPath') && { endpointPath: textIn(body, 'endpointPath') }),
    ...(sent('alertWebhookUrl') && { alertWebhookUrl: textIn(body, 'alertWebhookUrl') }),
    ...(sent('alertWebhookFormat') && { alertWebhookFormat: textIn(body, 'alertWebhookFormat') }),
    ...(sent('published') && { published: textIn(body, 'published') === 'true' }),
    ...(sent('paused') && { paused: textIn(body, 'paused') === 'true' }),
  };
}

export function settingsPages(scope: FastifyInstance, services: Services): void {
  const { sites, teams, config, clock } = services;

  async function settings(
    request: FastifyRequest,
    reply: FastifyReply,
    problem?: Problem,
  ): Promise<FastifyReply> {
    const { site, caller, body, query } = request;
    const alertWebhookUrl = (await sites.webhookUrl(site)) ?? '';
    const suggested = alertWebhookUrl ? suggestedFormat(new URL(alertWebhookUrl)) : undefined;
    // The choice is left to the URL's host unless someone has made another.
    const alertWebhookFormat = site.webhookFormat === (suggested ?? 'standard') ? '' : site.webhookFormat;
    const { baseUrl, endpointPath } = site;
    const data = {
      site,
      typed: { baseUrl, endpointPath, alertWebhookUrl, alertWebhookFormat, ...changesIn(body) },
      webhooks: WEBHOOKS,
      suggested,
      formerSecretEndsAt: formerSecretsAt(site, clock()).at(-1)?.expiresAt,
      signingSecret: await sites.signingSecret(site),
      alerts: (await sites.alerts(site, { limit: 20 })).items,
      team: await teams.of(site),
      owns: site.accountId === caller.account.id,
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

  scope.post('/sites/:id/address', async (request, reply) => {
    try {
      const site = await sites.update(request.site, { baseUrl: textIn(request.body, 'baseUrl') });
      return reply.seeOther(`/sites/${site.id}`);
    } catch (error) {
      return settings(request, reply, refusalIn(error, services));
    }
  });

  scope.get('/sites/:id/delete', ({ site, caller }, reply) => {
    teams.requireOwner(site, caller.account);
    return reply.page('sites/delete', { site });
  });
  scope.post('/sites/:id/delete', async ({ site, caller }, reply) => {
    teams.requireOwner(site, caller.account);
    await sites.remove(site);
    return reply.seeOther('/dashboard?done=deleted');
  });
}
