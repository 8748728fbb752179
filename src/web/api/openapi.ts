import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config/config.js';
import { VERSION } from '../../product.js';

export function writeLimitIn({ rateLimit }: Config): string {
  return `One IP address may make ${rateLimit} writes a minute, through the API and the forms together. Beyond that the answer is 429, with the seconds to wait in Retry-After. A GET is not counted.`;
}

/** Collects the schemas of the routes that are registered after it. */
export function describeApi(app: FastifyInstance, config: Config): void {
  app.register(swagger, {
    hideUntagged: true,
    stripBasePath: false,
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'SaltedHashed API',
        version: VERSION,
        description: `Add sites, prove them and read their checks. ${writeLimitIn(config)}`,
      },
      servers: [{ url: config.baseUrl }],
      components: { securitySchemes: { apiToken: { type: 'http', scheme: 'bearer' } } },
      security: [{ apiToken: [] }],
    },
  });
}
