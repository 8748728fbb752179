import type { FastifyInstance, FastifyReply } from 'fastify';
import { textIn } from '../fields.js';
import type { Stack } from './stacks.js';

function attach(reply: FastifyReply, name: string, type: string, body: Buffer | string): FastifyReply {
  return reply.type(type).header('content-disposition', `attachment; filename="${name}"`).send(body);
}

/** Serves the files that the pages show, from memory, so that no request ever names a path on the disk. */
export function serveDownloads(scope: FastifyInstance, stacks: Stack[]): void {
  const stackIn = (params: unknown): Stack | undefined =>
    stacks.find(({ id }) => id === textIn(params, 'id'));

  scope.get('/integrations/:id.zip', ({ params }, reply) => {
    const stack = stackIn(params);
    if (!stack?.zip) return reply.callNotFound();
    return attach(reply, `saltedhashed-${stack.id}.zip`, 'application/zip', stack.zip);
  });

  scope.get('/integrations/:id/:file', ({ params }, reply) => {
    const file = stackIn(params)?.files.find(({ name }) => name === textIn(params, 'file'));
    if (!file) return reply.callNotFound();
    // Some browsers would add ".txt" to the name of anything that is served as text.
    return attach(reply, file.name, 'application/octet-stream', file.source);
  });
}
