import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config/config.js';
import { VERSION } from '../../product.js';

/** Collects the schemas of the routes that are registered after it. */
export function describeApi(app: FastifyInstance, { baseUrl }: Config): void {
  app.register(swagger, {
    hideUntagged: true,
    stripBasePath: false,
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'SaltedHashed API',
        version: VERSION,
        description: 'Add sites, prove them and read their checks.',
      },
      servers: [{ url: baseUrl }],
      components: { securitySchemes: { apiToken: { type: 'http', scheme: 'bearer' } } },
      security: [{ apiToken: [] }],
    },
  });
}
