import type { FastifyInstance, FastifyReply } from 'fastify';
import { isCheckPending } from '../../sites/schedule.js';
import { isCheckable } from '../../sites/state.js';
import { tokenFileUrl, tokenRecordName } from '../../sites/token-search.js';
import type { Account, Site } from '../../store/records.js';
import { textIn } from '../fields.js';
import type { Problem } from '../problem.js';
import { basePathOf, type Services } from '../services.js';
import { publicLinks } from '../site-links.js';
import { conditionOf } from './condition.js';
import { costMeter } from './cost-meter.js';
import { ownerHistoryBar } from './history-bar.js';
import { refusalIn } from './render.js';
import type { Stack } from './stacks.js';

const BAR_LENGTH = 45;
const HISTORY_PAGE = 20;

function proofOf(site: Site): object {
  return { fileUrl: tokenFileUrl(site), recordName: tokenRecordName(site) };
}

export function sitePages(scope: FastifyInstance, services: Services, stacks: Stack[]): void {
  const { sites, proofs, config } = services;

  async function endpointData(site: Site): Promise<object> {
    return { site, stacks, proof: proofOf(site), signingSecret: await sites.signingSecret(site) };
  }

  /** The guided set-up until a check has reached a verdict, and that verdict from then on. */
  async function overview(reply: FastifyReply, site: Site, problem?: Problem): Promise<FastifyReply> {
    const pending = isCheckPending(site);
    // Lets a browser with no scripts watch the check arrive.
    if (pending && !problem) reply.header('refresh', `2; url=${basePathOf(config)}/sites/${site.id}`);
    const shared = { site, pending, checkable: isCheckable(site), condition: conditionOf(site, services) };
    if (!site.standing)
      return reply.page('sites/set-up', { ...shared, ...(await endpointData(site)) }, problem);

    const bar = ownerHistoryBar((await sites.checks(site, { limit: BAR_LENGTH })).items);
    const meter = site.latestCheck && costMeter(site.latestCheck);
    return reply.page(
      'sites/overview',
      { ...shared, bar, meter, proof: proofOf(site), ...publicLinks(config, site.host) },
      problem,
    );
  }

  function action(path: string, act: (site: Site, by: Account) => Promise<unknown>): void {
    scope.post(`/sites/:id/${path}`, async ({ site, caller }, reply) => {
      try {
        await act(site, caller.account);
        return reply.seeOther(`/sites/${site.id}`);
      } catch (error) {
        return overview(reply, site, refusalIn(error, services));
      }
    });
  }

  scope.get('/sites/:id', ({ site }, reply) => overview(reply, site));
  action('ownership', (site, by) => proofs.prove(site, by));
  action('checks', (site, by) => sites.requestCheck(site, by));

  scope.get('/sites/:id/endpoint', async ({ site }, reply) =>
    reply.page('sites/endpoint', await endpointData(site)),
  );

  scope.get('/sites/:id/checks', async ({ site, query }, reply) => {
    const after = textIn(query, 'after') || undefined;
    const page = await sites.checks(site, { after, limit: HISTORY_PAGE });
    return reply.page('sites/history', { site, after, ...page });
  });
}
