import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { requireRole } from '../../sites/rights.js';
import { formerSecretsAt } from '../../sites/secrets.js';
import type { SiteChanges } from '../../sites/sites.js';
import { suggestedFormat, WEBHOOKS } from '../../sites/webhooks/formats.js';
import type { Account, Site } from '../../store/records.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import { recipientOf } from '../recipient.js';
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
    ...(sent('reminders') && { reminders: textIn(body, 'reminders') === 'true' }),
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
      recipientOf,
      team: await teams.of(site),
      owns: site.accountId === caller.account.id,
      onConsole: !config.smtpUrl,
      done: confirmationIn(query),
    };
    return reply.page('sites/settings', data, problem);
  }

  function action(
    path: string,
    done: string,
    act: (site: Site, by: Account, body: unknown) => Promise<unknown>,
  ): void {
    scope.post(`/sites/:id/${path}`, async (request, reply) => {
      try {
        await act(request.site, request.caller.account, request.body);
        return reply.seeOther(`/sites/${request.site.id}/settings?done=${done}`);
      } catch (error) {
        return settings(request, reply, refusalIn(error, services));
      }
    });
  }

  scope.get('/sites/:id/settings', (request, reply) => settings(request, reply));
  action('settings', 'saved', (site, by, body) => sites.update(site, by, changesIn(body)));
  action('signing-secret', 'rotated', (site, by) => sites.rotateSigningSecret(site, by));
  // The button shares a form with the webhook's URL, and tests what its presser sees there.
  action('alerts/test', 'tested', async (site, by, body) =>
    sites.sendTestAlert(await sites.update(site, by, changesIn(body)), by),
  );

  scope.post('/sites/:id/address', async (request, reply) => {
    try {
      const site = await sites.update(request.site, request.caller.account, {
        baseUrl: textIn(request.body, 'baseUrl'),
      });
      return reply.seeOther(`/sites/${site.id}`);
    } catch (error) {
      return settings(request, reply, refusalIn(error, services));
    }
  });

  scope.get('/sites/:id/delete', ({ site, caller }, reply) => {
    requireRole(site, caller.account, 'owner');
    return reply.page('sites/delete', { site });
  });
  scope.post('/sites/:id/delete', async ({ site, caller }, reply) => {
    await sites.remove(site, caller.account);
    return reply.seeOther('/dashboard?done=deleted');
  });
}
