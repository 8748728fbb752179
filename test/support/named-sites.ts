import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';

const fixture = (name) =>
  readFileSync(new URL(`../fixtures/tls/site.example.${name}`, import.meta.url), 'utf8');

/**
 * Makes `site.example` look like a public host with HTTP and HTTPS. The resolver and connector are
 * injected: the address is only a label, and every socket goes to the given loopback server.
 */
export async function publicNetworkFor(server, address = '93.184.216.34') {
  const tls = createTlsServer({ key: fixture('key'), cert: fixture('crt') }, (outer) => {
    const inner = connect(server.port, '127.0.0.1');
    outer.on('error', () => {}).on('close', () => inner.destroy());
    outer.pipe(inner.on('error', () => outer.destroy())).pipe(outer);
  });
  await once(tls.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void tls.close());
  const dialled = [];
  return {
    dialled,
    ca: fixture('crt'),
    resolve: async () => [address],
    connect(host, port) {
      dialled.push(`${host}:${port}`);
      return connect(port === 443 ? tls.address().port : server.port, '127.0.0.1');
    },
  };
}

/** A network on which no connection opens to the ports in `cut`: nothing refuses, and nothing answers. */
export function cuttableNetwork() {
  const cut = new Set();
  function unreachable() {
    const socket = new Socket();
    setImmediate(() => socket.destroy(Object.assign(new Error('no route'), { code: 'EHOSTUNREACH' })));
    return socket;
  }
  return { cut, connect: (host, port) => (cut.has(port) ? unreachable() : connect(port, host)) };
}
