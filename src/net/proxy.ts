import type { Socket } from 'node:net';
import { unescape as percentDecode } from 'node:querystring';
import { isPublicAddress, literalAddresses, portOf } from './address-guard.js';
import { requestOver } from './exchange.js';
import type { FailedReply, HttpReply, OversizedReply } from './outbound.js';

/** Names that are set aside for private networks, and that public DNS never answers. */
const PRIVATE_NAME = /\.(internal|local|home\.arpa)\.?$/;

export function proxyHeaders({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const credentials = Buffer.from(`${percentDecode(username)}:${percentDecode(password)}`);
  return { 'proxy-authorization': `Basic ${credentials.toString('base64')}` };
}

function refusal(status: number | undefined, note = ''): FailedReply {
  const detail = `HTTP ${status}${status === 407 ? ', asking for a right user name and password' : note}`;
  return { kind: 'failure', reason: 'refused', detail, connected: true, proxy: 'answered' };
}

/** Asks the proxy to join this socket to the target. Gives its refusal, if it refuses. */
export async function openTunnel(
  socket: Socket,
  target: URL,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<FailedReply | undefined> {
  const host = `${target.hostname}:${portOf(target)}`;
  const { statusCode = 0 } = await requestOver(socket, {
    method: 'CONNECT',
    path: host,
    headers: { host, connection: 'keep-alive', ...headers },
    signal,
  });
  return statusCode >= 200 && statusCode < 300 ? undefined : refusal(statusCode);
}

/** Without a tunnel, the proxy's own errors arrive as the site's replies do. These can be told apart. */
export function refusalIn({ status, headers }: HttpReply | OversizedReply): FailedReply | undefined {
  if (status < 400) return undefined;
  const signed =
    'x-squid-error' in headers ||
    /;\s*error=/.test(headers['proxy-status'] ?? '') ||
    /^tinyproxy/i.test(headers.server ?? '');
  if (signed || status === 407) return refusal(status);
  return status === 502 || status === 504
    ? refusal(status, ', its own or that of a gateway behind it')
    : undefined;
}

/** The proxy does not say where a name led, so a target counts as public unless its URL rules that out. */
export function mayBePublic(target: URL): boolean {
  return literalAddresses(target)?.some(isPublicAddress) ?? !PRIVATE_NAME.test(target.hostname);
}
