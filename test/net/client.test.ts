import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createTlsServer } from 'node:https';
import { connect, createServer as createTcpServer, Socket } from 'node:net';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { OutboundClient } from '../../src/net/client.js';
import { PostponedError } from '../../src/net/outbound.js';
import { newSigningSecret } from '../../src/net/signature.js';
import { freePort, listen } from '../support/loopback.js';

// Handed to injected resolvers only. Every injected connector goes to loopback or nowhere.
const PUBLIC_V4 = '93.184.215.14';
const PUBLIC_V6 = '2606:2800:21f:cb07::1';

async function serve(handle) {
  const server = await listen(handle);
  onTestFinished(server.close);
  return server;
}

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

function get(url, options = {}, request = {}) {
  const client = new OutboundClient({ userAgent: 'test', allowPrivate: true, ...options });
  return client.send({ method: 'GET', url: new URL(url), maxBytes: 1000, ...request });
}

/** A guarded network in which every socket really goes to the given loopback port. */
function pretendNetwork(port, ...answers) {
  const dialled = [];
  return {
    dialled,
    allowPrivate: false,
    resolve: async () => answers.shift(),
    connect: (address) => {
      dialled.push(address);
      return connect(port, '127.0.0.1');
    },
  };
}

test('a signed request verifies with the Standard Webhooks library', async () => {
  const secret = newSigningSecret();
  const { url } = await serve((request, response, body) =>
    response.end(`${new Webhook(secret).verify(body, request.headers).n} ${request.headers['user-agent']}`),
  );
  const reply = await get(url, {}, { method: 'POST', body: '{"n":"é"}', signing: { secrets: [secret] } });
  expect(reply).toMatchObject({ status: 200, publicPeer: false, body: Buffer.from('é test') });
});

test('a redirect is handed back, not followed', async () => {
  const paths = [];
  const { url } = await serve((request, response) => {
    paths.push(request.url);
    response.writeHead(307, { location: '/elsewhere' }).end();
  });
  expect(await get(url)).toMatchObject({ status: 307, headers: { location: '/elsewhere' } });
  expect(paths).toEqual(['/']);
});

test('each cookie is handed back on its own', async () => {
  const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'];
  const { url } = await serve((_, response) => response.writeHead(200, { 'set-cookie': cookies }).end());
  expect(await get(url)).toMatchObject({ cookies });
});

test.each([
  ['gzip', gzipSync],
  ['X-GZIP', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
  ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
])('a reply in %s is read, up to the size cap', async (coding, compress) => {
  const { url } = await serve((request, response) =>
    response.writeHead(200, { 'content-encoding': coding }).end(compress('x'.repeat(request.url.slice(1)))),
  );
  const reply = await get(`${url}/1000`);
  expect([String(reply.body), reply.headers['content-encoding']]).toEqual(['x'.repeat(1000), undefined]);
  expect(await get(`${url}/1001`)).toMatchObject({ kind: 'too-large' });
});

test.each(['utf-8', 'gzip'])('a plain reply that claims to be in %s is left as it came', async (coding) => {
  const headers = { 'content-encoding': coding };
  const { url } = await serve((_, response) => response.writeHead(200, headers).end('plain'));
  expect(await get(url)).toMatchObject({ headers, body: Buffer.from('plain') });
});

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const READ = { status: 200, body: Buffer.from('ok') };

test.each([
  ['an unasked 100 Continue', `HTTP/1.1 100 Continue\r\n\r\n${OK}`, READ],
  ['early hints', `HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\n\r\n${OK}`, READ],
  ['bytes after the body', `${OK}<!-- cached -->`, READ],
  ['no length', 'HTTP/1.0 200 OK\r\n\r\nok', READ],
  ['a header named __proto__', OK.replace('\r\n', '\r\n__proto__: x\r\n'), READ],
  ['a cut body', OK.slice(0, -1), { reason: 'reset' }],
  ['an upgrade', 'HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n', { reason: 'reset' }],
  ['endless headers', `HTTP/1.1 200 OK\r\nX: ${'x'.repeat(20_000)}`, { reason: 'headers-too-large' }],
])('a reply with %s is understood', async (_what, bytes, expected) => {
  const port = await portOf(createTcpServer((socket) => socket.once('data', () => socket.end(bytes))));
  expect(await get(`http://127.0.0.1:${port}`)).toMatchObject(expected);
});

test('an endless body is dropped at the size cap', async () => {
  const { url } = await serve((_, response) => {
    const timer = setInterval(() => response.write('x'.repeat(400)), 1);
    response.on('close', () => clearInterval(timer));
  });
  expect(await get(url)).toMatchObject({ kind: 'too-large', status: 200 });
});

test('a declared length over the cap is not waited for', async () => {
  const { url } = await serve((_, response) => response.writeHead(200, { 'content-length': 1e9 }).write('x'));
  expect(await get(url)).toMatchObject({ kind: 'too-large' });
});

test('one deadline covers a body that drips and a resolver that never answers', async () => {
  const { url } = await serve((_, response) => {
    const timer = setInterval(() => response.write('x'), 20);
    response.on('close', () => clearInterval(timer));
  });
  expect(await get(url, { deadlineMs: 500 })).toMatchObject({ reason: 'timeout', connected: true });
  const silent = { ...pretendNetwork(0), deadlineMs: 50, resolve: () => new Promise(() => {}) };
  expect(await get('http://site.example', silent)).toMatchObject({ reason: 'dns', connected: false });
});

test('a closed port, a dropped connection and another protocol are told apart', async () => {
  const dropping = await portOf(createTcpServer((socket) => socket.destroy()));
  const other = await portOf(createTcpServer((socket) => socket.resume().write('SSH-2.0-x\r\n\r\n')));
  expect(await get(`http://127.0.0.1:${await freePort()}`)).toMatchObject({ reason: 'refused' });
  expect(await get(`http://127.0.0.1:${dropping}`)).toMatchObject({ reason: 'reset' });
  expect(await get(`http://127.0.0.1:${other}`)).toMatchObject({ reason: 'not-http' });
});

test('a name that rebinds to a private address is judged anew for each socket', async () => {
  const { port } = await serve((_, response) => response.end());
  const network = pretendNetwork(port, [PUBLIC_V4], ['169.254.169.254'], ['10.0.0.1', PUBLIC_V4]);
  expect(await get('http://site.example', network)).toMatchObject({ status: 200, publicPeer: true });
  expect(await get('http://site.example', network)).toMatchObject({ reason: 'blocked' });
  expect(await get('http://site.example', network)).toMatchObject({ status: 200 });
  expect(network.dialled).toEqual([PUBLIC_V4, PUBLIC_V4]);
});

test('private literals and odd ports never reach the connector', async () => {
  const network = pretendNetwork(await freePort(), [PUBLIC_V4]);
  for (const url of [
    'http://0x7f.1',
    'http://[::ffff:a00:1]',
    'http://localhost',
    'http://site.example:22',
  ]) {
    expect(await get(url, network)).toMatchObject({ reason: 'blocked' });
  }
  expect(network.dialled).toEqual([]);
});

test('IPv4 takes over when IPv6 hangs', async () => {
  const { port } = await serve((_, response) => response.end());
  const hanging = new Socket();
  const reply = await get('http://site.example', {
    ...pretendNetwork(port, [PUBLIC_V6, PUBLIC_V4]),
    connect: (address) => (address === PUBLIC_V6 ? hanging : connect(port, '127.0.0.1')),
  });
  expect(reply).toMatchObject({ status: 200 });
  expect(hanging.destroyed).toBe(true);
});

test('a certificate must be trusted and must name the host', async () => {
  const [key, cert] = ['key', 'crt'].map((end) =>
    readFileSync(`test/fixtures/tls/site.example.${end}`, 'utf8'),
  );
  const port = await portOf(createTlsServer({ key, cert }, (_, response) => response.end()));
  const network = (ca) => ({ ...pretendNetwork(port, [PUBLIC_V4]), ca });
  expect(await get('https://site.example', network(cert))).toMatchObject({ status: 200 });
  expect(await get('https://site.example', network())).toMatchObject({ reason: 'tls' });
  expect(await get('https://other.example', network(cert))).toMatchObject({
    reason: 'tls',
    detail: 'ERR_TLS_CERT_ALTNAME_INVALID',
  });
});

test('a machine that has had its share is not contacted, and the target is not blamed', async () => {
  const network = pretendNetwork(await freePort(), [PUBLIC_V4]);
  const admit = () => Promise.reject(new PostponedError('busy'));
  await expect(get('http://site.example', { ...network, admit })).rejects.toThrow(PostponedError);
  expect(network.dialled).toEqual([]);
});

test('stopping a request rejects instead of reporting a timeout', async () => {
  const stopping = new AbortController();
  const { url } = await serve(() => stopping.abort(new Error('shutting down')));
  await expect(get(url, {}, { signal: stopping.signal })).rejects.toThrow('shutting down');
});
