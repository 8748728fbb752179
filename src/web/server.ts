import type { IncomingMessage } from 'node:http';
import Fastify, {
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type HTTPMethods,
} from 'fastify';
import type { Config } from '../config/config.js';
import { withoutPort } from '../config/ip-port.js';
import { SECOND } from '../duration.js';
import { sendProblem } from './problem.js';
import { basePathOf } from './services.js';

/** Some proxies pass the sub-path on and some remove it. Routes are written without it. */
function withoutBasePath(basePath: string) {
  return function (this: FastifyInstance, { method, url = '/' }: IncomingMessage): string {
    const rest = url.slice(basePath.length);
    if (!url.startsWith(basePath) || !/^($|[/?])/.test(rest)) return url;
    const stripped = rest.startsWith('/') ? rest : `/${rest}`;
    return this.findRoute({ method: method as HTTPMethods, url: stripped }) ? stripped : url;
  };
}

/**
 * The router gives up on a stray "%" or an overlong name before any page can answer. People type those, so the
 * request is routed again: with its "%" taken as text, or to a page that does not exist.
 */
function answerUnreadable(app: FastifyInstance, { code }: FastifyError, reply: FastifyReply): void {
  const { raw } = reply.request;
  const { url = '' } = raw;
  if (!url.startsWith('/') || url.startsWith('/api/')) {
    sendProblem(reply, { status: 400, detail: 'The address of this request cannot be read.' });
    return;
  }
  raw.url = code === 'FST_ERR_BAD_URL' ? url.replaceAll('%', '%25') : '/not-found';
  app.routing(raw, reply.raw);
}

/** A Fastify instance with no routes. Requests are logged by `logRequests`, which leaves out their URLs. */
export function newServer(config: Config): FastifyInstance {
  const basePath = basePathOf(config);
  const { trustProxy } = config;
  const app: FastifyInstance = Fastify({
    trustProxy: typeof trustProxy === 'number' ? (_address, hop) => hop < trustProxy : trustProxy,
    bodyLimit: 16 * 1024,
    requestTimeout: 30 * SECOND,
    routerOptions: { maxParamLength: 1000, ignoreTrailingSlash: true },
    frameworkErrors: (error, _request, reply) => answerUnreadable(app, error, reply as FastifyReply),
    ...(basePath && { rewriteUrl: withoutBasePath(basePath) }),
  });
  if (trustProxy) {
    // With its port, a client would be a new one on every connection, and a proxy would go unrecognised.
    app.addHook('onRequest', ({ raw: { headers } }, _reply, done) => {
      const forwarded = headers['x-forwarded-for'];
      if (forwarded) headers['x-forwarded-for'] = String(forwarded).replace(/[^\s,]+/g, withoutPort);
      done();
    });
  }
  return app;
}
