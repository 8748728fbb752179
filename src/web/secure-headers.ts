import helmet from '@fastify/helmet';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../config/config.js';

export async function secureHeaders(scope: FastifyInstance, { baseUrl }: Config): Promise<void> {
  const self = ["'self'"];
  const none = ["'none'"];
  await scope.register(helmet, {
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: none,
        styleSrc: self,
        scriptSrc: self,
        imgSrc: self,
        formAction: self,
        baseUri: none,
        frameAncestors: none,
      },
    },
    frameguard: { action: 'deny' },
    // The other subdomains of the operator's host are not ours to pin.
    hsts: baseUrl.startsWith('https:') && { includeSubDomains: false },
  });
  // Pages and API answers hold secrets, or a pass that can end at any moment.
  scope.addHook('onRequest', async (_request, reply) => {
    reply.header('cache-control', 'no-store');
  });
}
