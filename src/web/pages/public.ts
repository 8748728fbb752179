import type { FastifyInstance, FastifyReply } from 'fastify';
import { POLICY_VERSION } from '../../check/policy.js';
import { hostIn } from '../../sites/host-name.js';
import { writeLimitIn } from '../api/openapi.js';
import { textIn } from '../fields.js';
import type { Services } from '../services.js';
import { apiReference } from './api-reference.js';
import { confirmationIn } from './confirmations.js';
import { floorRows } from './floors.js';
import { publicHistory } from './public-history.js';
import type { Stack } from './stacks.js';

const DIRECTORY_PAGE = 50;
const MATCHES_OFFERED = 5;
/** More than a host can have. What is cut off is the path of a pasted address. */
const LONGEST_TYPED = 300;

function typedIn(fields: unknown, name: string): string {
  return textIn(fields, name).trim().slice(0, LONGEST_TYPED);
}

export function publicPages(
  scope: FastifyInstance,
  { publicRecord, config }: Services,
  stacks: Stack[],
): void {
  async function status(reply: FastifyReply, typed: string): Promise<FastifyReply> {
    if (typed === '') return reply.page('look-up', { typed });
    const host = hostIn(typed);
    const found = host && (await publicRecord.statusOf(host));
    if (found) return reply.page('status', { host, pass: found.pass, history: publicHistory(found.history) });

    const matches = await publicRecord.directory(typed, { limit: MATCHES_OFFERED });
    if (host) return reply.page('status', { host, typed, matches });
    const detail = 'That is not the address of a site. Try one such as example.com.';
    return reply.page('look-up', { typed, matches }, { status: 404, detail });
  }

  scope.get('/', ({ query }, reply) => reply.page('home', { done: confirmationIn(query) }));
  scope.get('/about', (_request, reply) => reply.page('about'));
  scope.get('/docs', (_request, reply) =>
    reply.page('docs', { stacks, policy: POLICY_VERSION, floors: floorRows() }),
  );
  scope.get('/docs/api', (_request, reply) =>
    reply.page('api-reference', { ...apiReference(scope.swagger()), writeLimit: writeLimitIn(config) }),
  );

  // The rest of the path is the name, so that a whole address can be pasted there.
  for (const path of ['/status', '/status/*'])
    scope.get(path, ({ params }, reply) => status(reply, typedIn(params, '*')));
  // The address that the 2014 service used.
  scope.get('/site/status', ({ query }, reply) => status(reply, typedIn(query, 'baseUrl')));

  scope.get('/directory', async ({ query }, reply) => {
    const search = typedIn(query, 'q');
    const after = textIn(query, 'after');
    const page = await publicRecord.directory(search, { after, limit: DIRECTORY_PAGE });
    return reply.page('directory', { search, after, ...page });
  });
}
