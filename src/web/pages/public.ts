import type { FastifyInstance, FastifyReply } from 'fastify';
import { POLICY_VERSION } from '../../check/policy.js';
import { hostIn } from '../../sites/address.js';
import { Refusal } from '../../sites/refusal.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { apiReference } from './api-reference.js';
import { confirmationIn } from './confirmations.js';
import { floorRows } from './floors.js';
import { publicHistoryBar } from './history-bar.js';
import type { Stack } from './stacks.js';

const DIRECTORY_PAGE = 50;

export function publicPages(scope: FastifyInstance, { publicRecord }: Services, stacks: Stack[]): void {
  async function status(reply: FastifyReply, typed: string): Promise<FastifyReply> {
    const host = hostIn(typed);
    if (!host)
      throw new Refusal('not-found', 'That is not the address of a site. Try one such as example.com.');
    const found = await publicRecord.statusOf(host);
    const twin = found ? undefined : await publicRecord.confirmedTwinOf(host);
    return reply.page('status', {
      host,
      twin,
      pass: found?.pass,
      bar: found && publicHistoryBar(found.history),
    });
  }

  scope.get('/', ({ query }, reply) => reply.page('home', { done: confirmationIn(query) }));
  scope.get('/about', (_request, reply) => reply.page('about'));
  scope.get('/docs', (_request, reply) =>
    reply.page('docs', { stacks, policy: POLICY_VERSION, floors: floorRows() }),
  );
  scope.get('/docs/api', (_request, reply) => reply.page('api-reference', apiReference(scope.swagger())));

  scope.get('/status/:host', ({ params }, reply) => status(reply, textIn(params, 'host')));
  // The address that the 2014 service used.
  scope.get('/site/status', ({ query }, reply) => status(reply, textIn(query, 'baseUrl')));

  scope.get('/directory', async ({ query }, reply) => {
    const search = textIn(query, 'q').slice(0, 300);
    const after = textIn(query, 'after');
    const page = await publicRecord.directory(search, { after, limit: DIRECTORY_PAGE });
    return reply.page('directory', { search, after, ...page });
  });
}
