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

/** A loopback port on which nothing listens. */
export async function freePort() {
  const server = await listen(() => {});
  await server.close();
  return server.port;
}
