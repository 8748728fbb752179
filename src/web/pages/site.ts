import type { FastifyInstance } from 'fastify';
import { Refusal } from '../../sites/refusal.js';
import { isCheckPending } from '../../sites/schedule.js';
import { isCheckable } from '../../sites/state.js';
import { tokenFileUrl, tokenRecordName } from '../../sites/token-search.js';
import type { Site } from '../../store/records.js';
import { textIn } from '../fields.js';
import { basePathOf, type Services } from '../services.js';
import { publicLinks } from '../site-links.js';
import { costMeter } from './cost-meter.js';
import { formsOn, type Show } from './form.js';
import { ownerHistoryBar } from './history-bar.js';
import { aboutMoving } from './questions.js';
import type { Stack } from './stacks.js';
import { verdictOf } from './verdict.js';

const BAR_LENGTH = 45;
const HISTORY_PAGE = 20;

function proofOf(site: Site): object {
  return { fileUrl: tokenFileUrl(site), recordName: tokenRecordName(site) };
}

/** The page that has the product's steps. */
function stepsOf({ id, standing }: Site): string {
  return `/sites/${id}${standing ? '/endpoint' : ''}#install`;
}

export function sitePages(scope: FastifyInstance, services: Services, stacks: Stack[]): void {
  const { sites, proofs, config, clock } = services;
  const form = formsOn(scope, services);

  async function endpointData(site: Site): Promise<object> {
    return { site, stacks, proof: proofOf(site), signingSecret: await sites.signingSecret(site) };
  }

  /** The guided set-up until a check has reached a verdict, and that verdict from then on. */
  const overview: Show = async ({ site }, reply, problem) => {
    const pending = isCheckPending(site);
    // Lets a browser with no scripts watch the check arrive.
    if (pending && !problem) reply.header('refresh', `2; url=${basePathOf(config)}/sites/${site.id}`);
    const shared = { site, pending, checkable: isCheckable(site), verdict: verdictOf(site, clock()) };
    if (!site.standing)
      return reply.page('sites/set-up', { ...shared, ...(await endpointData(site)) }, problem);

    const bar = ownerHistoryBar((await sites.checks(site, { limit: BAR_LENGTH })).items);
    const meter = site.latestCheck && costMeter(site.latestCheck);
    return reply.page(
      'sites/overview',
      { ...shared, bar, meter, proof: proofOf(site), ...publicLinks(config, site.host) },
      problem,
    );
  };

  const endpoint: Show = async ({ site, body }, reply, problem) => {
    const typedPath = problem && textIn(body, 'endpointPath');
    return reply.page('sites/endpoint', { ...(await endpointData(site)), typedPath }, problem);
  };

  scope.get('/sites/:id', (request, reply) => overview(request, reply));

  form('/sites/:id/ownership', {
    on: '/sites/:id',
    show: overview,
    act: async ({ site, caller }, reply) =>
      reply.seeOther(`/sites/${(await proofs.prove(site, caller.account)).id}`),
  });

  form('/sites/:id/checks', {
    show: overview,
    act: async ({ site, caller }, reply) =>
      reply.seeOther(`/sites/${(await sites.requestCheck(site, caller.account)).id}`),
  });

  scope.get('/sites/:id/endpoint', (request, reply) => endpoint(request, reply));

  form('/sites/:id/stack', {
    on: '/sites/:id/endpoint',
    async act({ site, caller, body }, reply) {
      const stack = stacks.find(({ id }) => id === textIn(body, 'stack'));
      if (!stack)
        throw new Refusal('invalid', 'That is not one of the choices. Go back, and reload the page.');
      return reply.seeOther(stepsOf(await sites.chooseStack(site, caller.account, stack.id)));
    },
  });

  const pathIn = (body: unknown): { endpointPath: string } => ({
    endpointPath: textIn(body, 'endpointPath'),
  });
  form('/sites/:id/endpoint', {
    show: endpoint,
    ask: ({ site, body }) => aboutMoving(site, sites.targetAfter(site, pathIn(body))),
    act: async ({ site, caller, body }, reply) =>
      reply.seeOther(stepsOf(await sites.update(site, caller.account, pathIn(body)))),
  });

  scope.get('/sites/:id/checks', async ({ site, query }, reply) => {
    const after = textIn(query, 'after') || undefined;
    const page = await sites.checks(site, { after, limit: HISTORY_PAGE });
    return reply.page('sites/history', { site, after, ...page });
  });
}
