import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Caller, SESSION_LIFE_MS } from '../../accounts/credentials.js';
import { SECOND } from '../../duration.js';
import type { Services } from '../services.js';
import { cookieFor } from './cookies.js';

/** Where to go after sign-in. Only plain paths of our own pass, so there is no redirect to open. */
export function ownPath(wanted: string): string {
  return /^(\/[a-z\d-]{1,40}){1,5}(\?[\w=&%.+-]{1,300}$|(?=\?|$))/.exec(wanted)?.[0] ?? '/dashboard';
}

/** The query that carries the wanted page from one step of signing in to the next. */
export function leadingTo(wanted: string): string {
  return `next=${encodeURIComponent(ownPath(wanted)).replaceAll('%2F', '/')}`;
}

/** A name by which an owner can tell their sessions apart. Only our own words are kept. */
export function browserOf(request: FastifyRequest): string {
  const agent = request.headers['user-agent'] ?? '';
  const first = (names: Record<string, string>): string | undefined =>
    Object.entries(names).find(([mark]) => agent.includes(mark))?.[1];
  const browser =
    first({ Firefox: 'Firefox', 'Edg/': 'Edge', Chrome: 'Chrome', Safari: 'Safari' }) ?? 'A browser';
  const system = first({
    Android: 'Android',
    'like Mac': 'iOS',
    Mac: 'macOS',
    Windows: 'Windows',
    Linux: 'Linux',
  });
  return system ? `${browser} on ${system}` : browser;
}

export function beginSession(
  reply: FastifyReply,
  secret: string,
  nextPath: string,
  { config }: Services,
): FastifyReply {
  const { name, options } = cookieFor(config, 'session');
  return reply
    .setCookie(name, secret, { ...options, maxAge: SESSION_LIFE_MS / SECOND })
    .seeOther(ownPath(nextPath));
}

export function forgetSession(reply: FastifyReply, { config }: Services): FastifyReply {
  const { name, options } = cookieFor(config, 'session');
  return reply.clearCookie(name, options);
}

/** With no live session, sends the browser to sign in and come back. */
export async function callerInSession(
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
): Promise<Caller | undefined> {
  const secret = request.cookies[cookieFor(services.config, 'session').name];
  const caller = secret ? await services.credentials.identify('session', secret) : undefined;
  if (caller) return caller;
  // Another site's form arrives without the cookie, and must not be a way to have it deleted.
  if (secret) forgetSession(reply, services);
  reply.seeOther(`/sign-in?${leadingTo(request.url)}`);
  return undefined;
}
