import type { FastifyInstance } from 'fastify';
import { CONDITIONS } from '../../sites/condition.js';
import { FILTERS, type Filter, type Summary, survey } from '../../sites/survey.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { confirmationIn } from './confirmations.js';
import { formsOn } from './form.js';
import type { Tone } from './history-bar.js';
import { LOOKS, verdictOf } from './verdict.js';

const PAGE = 50;

interface FilterLink {
  filter?: Filter;
  label: string;
  tone: Tone;
  count: number;
}

/** Those that would show a site, and the one in use. */
function filtersOf({ total, conditions }: Summary, inUse: Filter | undefined): FilterLink[] {
  const all: FilterLink[] = [
    { label: 'All', tone: 'quiet', count: total },
    ...CONDITIONS.map((filter) => ({ ...LOOKS[filter], filter, count: conditions[filter] })),
  ];
  return all.filter(({ filter, count }) => count > 0 || filter === inUse);
}

export function dashboardPages(scope: FastifyInstance, services: Services): void {
  const { sites, invitations, clock } = services;
  const form = formsOn(scope, services);

  scope.get('/dashboard', async ({ caller: { account }, query }, reply) => {
    const [after, search, now] = [textIn(query, 'after'), textIn(query, 'q'), clock()];
    const condition = FILTERS.find((one) => one === textIn(query, 'condition'));
    const wanted = { condition, search, order: 'attention', after, limit: PAGE } as const;
    const { items, next, summary } = await survey(sites, account.id, wanted, now);
    return reply.page('sites/dashboard', {
      summary,
      filters: filtersOf(summary, condition),
      rows: items.map((site) => ({
        site,
        verdict: verdictOf(site, now),
        shared: site.accountId !== account.id,
      })),
      // Anyone can invite, so invitations must not stand between a filter and its sites.
      received: condition || search || after ? [] : await invitations.received(account),
      keep: { ...(condition && { condition }), ...(search && { q: search }) },
      after,
      next,
      done: confirmationIn(query),
    });
  });

  form('/invitations/:invitation/accept', {
    on: '/dashboard',
    async act({ caller, params }, reply) {
      const site = await invitations.accept(caller.account, textIn(params, 'invitation'));
      return reply.seeOther(`/sites/${site.id}`);
    },
  });

  form('/invitations/:invitation/decline', {
    on: '/dashboard',
    async act({ caller, params }, reply) {
      await invitations.decline(caller.account, textIn(params, 'invitation'));
      return reply.seeOther('/dashboard?done=declined');
    },
  });

  scope.get('/sites/new', (_request, reply) =>
    reply.page('sites/new', { typed: { baseUrl: '', endpointPath: '/saltedhashed' } }),
  );

  form('/sites', {
    on: '/sites/new',
    show: ({ body }, reply, problem) => reply.page('sites/new', { typed: newSiteIn(body) }, problem),
    act: async ({ caller, body }, reply) =>
      reply.seeOther(`/sites/${(await sites.register(caller.account.id, newSiteIn(body))).id}`),
  });
}

function newSiteIn(body: unknown): { baseUrl: string; endpointPath: string } {
  return { baseUrl: textIn(body, 'baseUrl'), endpointPath: textIn(body, 'endpointPath') };
}
