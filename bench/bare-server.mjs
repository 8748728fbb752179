// The yardstick for badges: Fastify with one route, which sends a copy of one real badge.
import Fastify from 'fastify';
import { keepNextTickFast } from '../bin/next-tick.cjs';

// The service does this, so its yardstick must not be left slower for want of it.
keepNextTickFast();

const real = await fetch(process.argv[2]);
const body = await real.text();
const headers = Object.fromEntries(
  ['content-type', 'cache-control', 'cross-origin-resource-policy', 'etag'].map((name) => [
    name,
    real.headers.get(name),
  ]),
);

const app = Fastify().get('/badge/:file', (_request, reply) => {
  reply.headers(headers).send(body);
});
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
