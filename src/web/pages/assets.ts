import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { shippedPath } from '../../product.js';

const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Serves the few files in public/ from memory, so that no request ever names a path on the disk. */
export function serveAssets(scope: FastifyInstance): void {
  const folder = shippedPath('public');
  const assets = new Map(
    readdirSync(folder)
      .filter((name) => extname(name) in TYPES)
      .map((name) => {
        const body = readFileSync(join(folder, name));
        const etag = `"${createHash('sha256').update(body).digest('base64url')}"`;
        return [name, { body, etag, type: TYPES[extname(name)] }];
      }),
  );

  scope.get<{ Params: { '*': string } }>('/assets/*', { schema: { hide: true } }, (request, reply) => {
    const asset = assets.get(request.params['*']);
    if (!asset) return reply.callNotFound();
    reply.headers({ etag: asset.etag, 'cache-control': 'public, max-age=3600' });
    if (request.headers['if-none-match']?.includes(asset.etag)) return reply.code(304).send();
    return reply.header('content-type', asset.type).send(asset.body);
  });
}
