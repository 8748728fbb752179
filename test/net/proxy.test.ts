import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { OutboundClient } from '../../src/net/client.js';
import { describeFailure } from '../../src/net/describe-failure.js';
import { freePort } from '../support/loopback.js';

const [key, cert] = ['key', 'crt'].map((end) =>
  readFileSync(`test/fixtures/tls/site.example.${end}`, 'utf8'),
);
const CREDENTIALS = 'ci:hunter%402@';
const BASIC = `Basic ${btoa('ci:hunter@2')}`;

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Answers plain requests itself, and leads every tunnel to one TLS site on loopback. */
async function startProxy({ scheme = 'http', status = 200, headers = {} } = {}) {
  const asked = [];
  const note = (request) =>
    asked.push([request.url, request.headers.host, request.headers['proxy-authorization']]);
  const site = await portOf(
    createTlsServer({ key, cert }, (request, response) => {
      note(request);
      response.end('from the site');
    }),
  );
  const server = scheme === 'https' ? createTlsServer({ key, cert }) : createServer();
  server.on('request', (request, response) => {
    note(request);
    response.writeHead(status, headers).end(BASIC);
  });
  server.on('connect', (request, socket) => {
    note(request);
    socket.on('error', () => {}).write(`HTTP/1.1 ${status} ${BASIC}\r\n\r\n`);
    if (status !== 200) return socket.end();
    socket.pipe(connect(site, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  return { asked, proxy: new URL(`${scheme}://${CREDENTIALS}site.example:${await portOf(server)}`) };
}

function get(url, options) {
  const resolved = [];
  const resolve = async (name) => resolved.push(name) && ['127.0.0.1'];
  return new OutboundClient({ userAgent: 'test', allowPrivate: true, resolve, ca: cert, ...options })
    .send({ method: 'GET', url: new URL(url), maxBytes: 1000 })
    .then((reply) => ({ ...reply, resolved }));
}

test.each(['http', 'https'])(
  'an %s proxy tunnels https, and only it sees its credentials',
  async (scheme) => {
    const { proxy, asked } = await startProxy({ scheme });
    expect(await get('https://site.example/x?y', { proxy })).toMatchObject({
      body: Buffer.from('from the site'),
    });
    expect(asked).toEqual([
      ['site.example:443', 'site.example:443', BASIC],
      ['/x?y', 'site.example', undefined],
    ]);
  },
);

test.each(['http', 'https'])('an %s proxy is given a plain URL whole, and resolves it', async (scheme) => {
  const { proxy, asked } = await startProxy({ scheme });
  const reply = await get('http://shop.example:8000/x?y#z', { proxy });
  expect(reply).toMatchObject({ status: 200, resolved: ['site.example'] });
  expect(asked).toEqual([['http://shop.example:8000/x?y', 'shop.example:8000', BASIC]]);
});

test("the target's certificate is verified, and its fault is not the proxy's", async () => {
  const reply = await get('https://other.example', await startProxy());
  expect(describeFailure(reply)).toBe('TLS failed (ERR_TLS_CERT_ALTNAME_INVALID)');
});

test.each([
  ['shop.example', true],
  ['staging', true],
  ['93.184.215.14', true],
  ['localhost', false],
  ['10.0.0.1', false],
  ['shop.internal', false],
])('%s behind a proxy on loopback counts as public: %s', async (host, publicPeer) => {
  expect(await get(`http://${host}`, await startProxy())).toMatchObject({ publicPeer });
});

test.each([
  ['https', 403, {}],
  ['https', 407, {}],
  ['http', 407, {}],
  ['http', 502, {}],
  ['http', 403, { 'x-squid-error': 'ERR_ACCESS_DENIED 0' }],
  ['http', 503, { 'proxy-status': 'edge; error=dns_error' }],
])("for %s, status %i with %o is the proxy's answer", async (scheme, status, headers) => {
  const reply = await get(`${scheme}://site.example`, await startProxy({ status, headers }));
  expect(describeFailure(reply)).toContain(`the proxy answered HTTP ${status}`);
  expect(JSON.stringify(reply)).not.toMatch(/hunter|Basic/);
});

test("a status that the proxy passes on is the site's", async () => {
  expect(await get('http://site.example', await startProxy({ status: 404 }))).toMatchObject({ status: 404 });
});

test('a proxy that is down, untrusted, silent or hangs up is named', async () => {
  const at = (port) => ({ proxy: new URL(`http://${CREDENTIALS}127.0.0.1:${port}`) });
  const dropping = at(await portOf(createTcpServer((socket) => socket.destroy())));
  const silent = at(await portOf(createTcpServer((socket) => socket.resume())));
  const replies = await Promise.all([
    get('https://site.example', at(await freePort())),
    get('https://site.example', { ...(await startProxy({ scheme: 'https' })), ca: undefined }),
    get('https://site.example', { ...silent, deadlineMs: 50 }),
    get('https://site.example', dropping),
    get('http://site.example', dropping),
  ]);
  expect(replies.map(({ reason }) => reason)).toEqual(['refused', 'tls', 'timeout', 'reset', 'reset']);
  for (const reply of replies) expect(describeFailure(reply)).toMatch(/^the proxy could not be used: /);
});
