import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** Serves `handle(request, response, body)` on loopback. */
export async function listen(handle, { port = 0, host = '127.0.0.1' } = {}) {
  const server = createServer(async (request, response) => {
    try {
      await handle(request, response, await text(request));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
  await once(server.listen(port, host), 'listening');
  const bound = server.address().port;
  return {
    port: bound,
    url: `http://${host.includes(':') ? `[${host}]` : host}:${bound}`,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Below the ports that the system hands out, and apart for each worker, so that nobody takes one before it is used. */
const FIRST_PORT = 20_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 12) * 1000;
let turn = process.pid * 37;

/** A loopback port on which nothing listens. */
export async function freePort() {
  for (;;) {
    try {
      const server = await listen(() => {}, { port: FIRST_PORT + (turn++ % 1000) });
      await server.close();
      return server.port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}
