import type { FastifyInstance, FastifyRequest } from 'fastify';
import { requireRole } from '../../sites/rights.js';
import { formerSecretsAt } from '../../sites/secrets.js';
import type { SiteChanges } from '../../sites/sites.js';
import { suggestedFormat, WEBHOOKS } from '../../sites/webhooks/formats.js';
import { textIn } from '../fields.js';
import { recipientOf } from '../recipient.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { formsOn, type Question, type Show } from './form.js';
import { aboutMoving } from './questions.js';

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
  const form = formsOn(scope, services);

  const show: Show = async (request, reply, problem) => {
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
  };

  const on = '/sites/:id/settings';
  const ask = ({ site, body }: FastifyRequest): Question | undefined =>
    aboutMoving(site, sites.targetAfter(site, changesIn(body)));

  scope.get(on, (request, reply) => show(request, reply));

  form(on, {
    show,
    ask,
    async act({ site, caller, body }, reply) {
      await sites.update(site, caller.account, changesIn(body));
      return reply.seeOther(`/sites/${site.id}/settings?done=saved`);
    },
  });

  form('/sites/:id/signing-secret', {
    on,
    show,
    async act({ site, caller }, reply) {
      await sites.rotateSigningSecret(site, caller.account);
      return reply.seeOther(`/sites/${site.id}/settings?done=rotated`);
    },
  });

  // The button shares a form with the webhook's URL, and tests what its presser sees there.
  form('/sites/:id/alerts/test', {
    on,
    show,
    ask,
    async act({ site, caller: { account }, body }, reply) {
      await sites.sendTestAlert(await sites.update(site, account, changesIn(body)), account);
      return reply.seeOther(`/sites/${site.id}/settings?done=tested`);
    },
  });

  form('/sites/:id/address', {
    on,
    show,
    ask,
    act: async ({ site, caller, body }, reply) =>
      reply.seeOther(`/sites/${(await sites.update(site, caller.account, changesIn(body))).id}`),
  });

  scope.get('/sites/:id/delete', ({ site, caller }, reply) => {
    requireRole(site, caller.account, 'owner');
    return reply.page('sites/delete', { site });
  });

  form('/sites/:id/delete', {
    async act({ site, caller }, reply) {
      await sites.remove(site, caller.account);
      return reply.seeOther('/dashboard?done=deleted');
    },
  });
}
