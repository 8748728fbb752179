import view from '@fastify/view';
import { Eta } from 'eta';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { algorithmName } from '../../check/algorithm-name.js';
import { titled, titleOf } from '../../check/titles.js';
import { describeDuration } from '../../duration.js';
import { shippedPath, VERSION } from '../../product.js';
import { unicodeOf } from '../../sites/host-name.js';
import { PASS_LIFE_IN_INTERVALS } from '../../sites/visibility.js';
import { isoTime, readableTime } from '../dates.js';
import { type Problem, withStatusOf } from '../problem.js';
import { basePathOf, type Services } from '../services.js';
import { inPath } from '../site-links.js';
import { cookieFor } from './cookies.js';
import { formOwner } from './csrf.js';
import { toneOf } from './history-bar.js';

declare module 'fastify' {
  interface FastifyReply {
    /** Renders a view. With a problem, the page shows it and takes its status. */
    page(name: string, data?: object, problem?: Problem): FastifyReply;
    /** After a form: on to a path of this service. */
    seeOther(path: string): FastifyReply;
  }
}

export async function renderPages(scope: FastifyInstance, { config }: Services): Promise<void> {
  const base = basePathOf(config);
  const session = cookieFor(config, 'session');
  await scope.register(view, {
    engine: { eta: new Eta() },
    root: shippedPath('views'),
    viewExt: 'eta',
    production: true,
    defaultContext: {
      base,
      baseUrl: config.baseUrl,
      version: VERSION,
      // Follows the word "every".
      interval: describeDuration(config.checkIntervalMs).replace(/^1 /, ''),
      passLife: describeDuration(PASS_LIFE_IN_INTERVALS * config.checkIntervalMs),
      algorithmName,
      inPath,
      isoTime,
      readableTime,
      titled,
      titleOf,
      toneOf,
      unicodeOf,
    },
  });

  scope.decorateReply(
    'page',
    function (this: FastifyReply, name: string, data: object = {}, problem?: Problem) {
      const sessionSecret = this.request.cookies?.[session.name];
      // Made only when a view has a form, so that a visitor who just reads gets no cookie.
      let token: string | undefined;
      const csrfToken = (): string => {
        token ??= this.generateCsrf({ userInfo: formOwner(sessionSecret) });
        return token;
      };
      const reply = problem ? withStatusOf(this, problem) : this;
      return reply.view(name, { ...data, problem, csrfToken, signedIn: Boolean(sessionSecret) });
    },
  );

  scope.decorateReply('seeOther', function (this: FastifyReply, path: string) {
    return this.redirect(base + path, 303);
  });
}
