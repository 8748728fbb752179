import type { ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import { decompress } from './decompress.js';
import type { HttpReply, OutboundRequest, OversizedReply } from './outbound.js';

// An import would read every export, and on Node 22 and later that loads the whole fetch client.
const http = process.getBuiltinModule('node:http');

export interface Route {
  /** What the request line asks for: a path, or for a proxy the whole URL. */
  target: string;
  publicPeer: boolean;
  signal: AbortSignal;
}

/** Sends a request and waits for its final status. Node gets this one socket and no way to open another. */
export function requestOver(
  socket: Socket,
  options: RequestOptions,
  body?: string | Buffer,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const closed = (): void => reject(Object.assign(new Error('connection closed'), { code: 'ECONNRESET' }));
    if (socket.destroyed) return closed();
    const request: ClientRequest = http.request({
      ...options,
      createConnection: () => socket,
      insecureHTTPParser: false,
    });
    request.on('response', resolve).on('connect', resolve).on('error', reject).on('close', closed);
    request.end(body === undefined ? undefined : Buffer.from(body));
  });
}

/** From the raw lines, because Node's own table drops the repeats of some headers. */
function headersOf({ rawHeaders }: IncomingMessage): Record<string, string> {
  const headers = new Map<string, string>();
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = '', value = ''] = rawHeaders.slice(index, index + 2);
    const earlier = headers.get(name.toLowerCase());
    headers.set(name.toLowerCase(), earlier === undefined ? value : `${earlier}, ${value}`);
  }
  return Object.fromEntries(headers);
}

/** One HTTP request and its reply, over a socket that the guard has already approved. */
export async function exchange(
  socket: Socket,
  { method, url, headers: sent, body, maxBytes }: OutboundRequest,
  { target, publicPeer, signal }: Route,
): Promise<HttpReply | OversizedReply> {
  const options = { method, path: target, headers: { host: url.host, ...sent }, signal };
  const response = await requestOver(socket, options, body);
  const headers = headersOf(response);
  const cookies = response.headers['set-cookie'] ?? [];
  const head = { status: response.statusCode ?? 0, headers, cookies, publicPeer };
  if (Number(headers['content-length']) > maxBytes) return { kind: 'too-large', ...head };

  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    if (bytes > maxBytes) return { kind: 'too-large', ...head };
    chunks.push(chunk);
  }
  // A body with no stated length ends when the socket does, and our own deadline closes it too.
  signal.throwIfAborted();

  const received = Buffer.concat(chunks);
  const plain = decompress(received, headers['content-encoding'], maxBytes);
  if (plain === 'too-large') return { kind: 'too-large', ...head };
  if (plain) delete headers['content-encoding'];
  return { kind: 'response', ...head, body: plain ?? received };
}
