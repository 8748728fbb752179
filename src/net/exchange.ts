import type { Socket } from 'node:net';
import { Client } from 'undici';
import type { HttpReply, OutboundRequest, OversizedReply } from './outbound.js';

/** One HTTP request and its reply, over a socket that the guard has already approved. */
export async function exchange(
  socket: Socket,
  request: OutboundRequest,
  { publicPeer, signal }: { publicPeer: boolean; signal: AbortSignal },
): Promise<HttpReply | OversizedReply> {
  let handedOver = false;
  const client = new Client(request.url.origin, {
    // undici gets this one socket and no way to open another.
    connect: (_options, done) => {
      const usable = !handedOver && !socket.destroyed;
      handedOver = true;
      queueMicrotask(() => (usable ? done(null, socket) : done(new Error('connection closed'), null)));
    },
    pipelining: 0,
  });
  try {
    const response = await client.request({
      method: request.method,
      path: request.url.pathname + request.url.search,
      headers: request.headers,
      body: request.body,
      signal,
    });
    const headers = Object.fromEntries(
      Object.entries(response.headers).map(([name, value]) => [name, [value].flat().join(', ')]),
    );
    const cookies = [response.headers['set-cookie'] ?? []].flat();
    const head = { status: response.statusCode, headers, cookies, publicPeer };
    const chunks: Buffer[] = [];
    let bytes = 0;
    response.body.on('error', () => {});
    if (Number(headers['content-length']) > request.maxBytes) return { kind: 'too-large', ...head };
    for await (const chunk of response.body) {
      bytes += chunk.length;
      if (bytes > request.maxBytes) return { kind: 'too-large', ...head };
      chunks.push(chunk);
    }
    return { kind: 'response', ...head, body: Buffer.concat(chunks) };
  } finally {
    await client.destroy();
  }
}
