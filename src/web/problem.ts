import { STATUS_CODES } from 'node:http';
import type { FastifyError, FastifyReply } from 'fastify';
import { SECOND } from '../duration.js';
import { Refusal, type RefusalKind } from '../sites/refusal.js';
import { StoreUnavailableError } from '../store/store.js';
import type { Services } from './services.js';

export interface Problem {
  status: number;
  detail: string;
  field?: string | undefined;
  retryAfterSeconds?: number | undefined;
}

const STATUSES: Record<RefusalKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  refused: 422,
  limited: 429,
};

/** What to tell the client of any error. Only the unexpected ones are logged, and their text stays in the log. */
export function problemOf(error: unknown, { clock, log }: Pick<Services, 'clock' | 'log'>): Problem {
  if (error instanceof Refusal) {
    const { field, retryAt } = error.about;
    const retryAfterSeconds = retryAt && Math.max(1, Math.ceil((retryAt - clock()) / SECOND));
    return { status: STATUSES[error.kind], detail: error.message, field, retryAfterSeconds };
  }
  const { statusCode = 500, message } = error as FastifyError;
  if (statusCode >= 400 && statusCode < 500) return { status: statusCode, detail: message };
  log.error({ err: error }, 'request failed');
  return error instanceof StoreUnavailableError
    ? {
        status: 503,
        detail: 'The database is not available just now. Try again shortly.',
        retryAfterSeconds: 5,
      }
    : { status: 500, detail: 'Something went wrong on our side. It has been logged.' };
}

export function withStatusOf(reply: FastifyReply, { status, retryAfterSeconds }: Problem): FastifyReply {
  if (retryAfterSeconds) reply.header('retry-after', retryAfterSeconds);
  return reply.code(status);
}

/** As RFC 9457 problem details. */
export function sendProblem(reply: FastifyReply, problem: Problem): FastifyReply {
  const { status, detail, field } = problem;
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  return withStatusOf(reply, problem)
    .type('application/problem+json')
    .send({ type: 'about:blank', title: STATUS_CODES[status], status, detail, field });
}
