import { createHash, randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import bcrypt from 'bcrypt';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { runCheck } from '../../src/check/run-check.js';
import { HashGate } from '../../src/hashes/gate.js';
import { OutboundClient } from '../../src/net/client.js';
import { PostponedError } from '../../src/net/outbound.js';
import { newSigningSecret } from '../../src/net/signature.js';
import {
  cheapHash,
  checkSite,
  isLongProbe,
  isSymbolProbe,
  isUnicodeProbe,
  modestHash,
  strongHash,
  withSite,
} from './sites.js';

const md5 = (text) => createHash('md5').update(text).digest('hex');
const sound = (password) => strongHash(password);
const refusing = (which, reply) => (password) => (which(password) ? reply : sound(password));
const hasher = new HashGate().hasherFor('test');

describe('what a site is asked', () => {
  it('is one password twice, another, and four probes, all fresh and signed', async () => {
    const signingSecret = newSigningSecret();
    const { seen } = await checkSite((password) => cheapHash(password), { signingSecret });
    const passwords = seen.map(
      ({ body, headers }) => new Webhook(signingSecret).verify(body, headers).password,
    );
    const [first, again, other, long, unicode, symbols, delimiters] = passwords;

    expect([again, first.length, other.length, Buffer.byteLength(long)]).toEqual([first, 20, 20, 100]);
    for (const password of passwords) expect(password).toMatch(/(?=.*[a-z])(?=.*[A-Z])(?=.*\d).*!/);
    expect(new Set([unicode, unicode.normalize('NFC'), unicode.normalize('NFKC')]).size).toBe(3);
    expect(unicode).toMatch(/\p{Emoji_Presentation}/u);
    expect(symbols).toMatch(/^ .*'"&.*<.*\\.* $/);
    expect(delimiters).toMatch(/%41\+\$[a-zA-Z]+:./);
    expect(seen[0].headers['content-type']).toBe('application/json');

    const next = await checkSite((password) => cheapHash(password));
    expect(new Set([...passwords, ...next.seen.map(({ password }) => password)]).size).toBe(12);
  });

  it('ends with the first challenge that gets no answer', async () => {
    const { outcome, grade, seen } = await checkSite((p, index) =>
      index === 1 ? { status: 500 } : sound(p),
    );
    expect([outcome, grade, seen.length]).toEqual(['unreachable', null, 2]);
  });
});

describe('an answer', () => {
  it.each([
    ['a byte-order mark', (hash) => ({ body: `\ufeff${JSON.stringify({ hash })}` })],
    ['UTF-16', (hash) => ({ body: Buffer.from(`\ufeff${JSON.stringify({ hash })}`, 'utf16le') })],
    [
      'the type text/html and status 201',
      (hash) => ({ status: 201, headers: { 'content-type': 'text/html' }, body: JSON.stringify({ hash }) }),
    ],
    [
      'capitals and padding',
      (hash) => ({ body: JSON.stringify({ Algorithm: 'pbkdf2', Hash: hash.padEnd(255), Salt: null }) }),
    ],
  ])('is read with %s', async (_name, reply) => {
    expect((await checkSite((password) => reply(cheapHash(password)))).codes).toEqual(['low-cost']);
  });

  it.each([[{ algorithm: 'BCRYPT' }], [{ hash: '' }], [{ hash: null }], [{ hash: true }], [[]], ['hash']])(
    'such as %j holds no hash',
    async (body) => {
      expect(await checkSite(() => ({ body: JSON.stringify(body) }))).toMatchObject({
        outcome: 'unreachable',
        codes: ['no-hash'],
      });
    },
  );

  it.each([[{ hash: 'ok', algorithm: 'BCRYPT' }], [{ hash: 12 }], [{ hash: { grade: 'A+' } }]])(
    'such as %j proves nothing',
    async (body) => {
      expect(await checkSite(() => ({ body: JSON.stringify(body) }))).toMatchObject({
        outcome: 'unproven',
        codes: ['unknown-format'],
      });
    },
  );

  it('does not count when its status is an error', async () => {
    const answer = (password) => ({ status: 500, body: JSON.stringify({ hash: cheapHash(password) }) });
    expect((await checkSite(answer)).codes).toEqual(['http-error']);
  });
});

describe('the worst answer decides', () => {
  it.each([0, 1, 2, 3, 4, 5, 6])('when answer %i comes from an old server', async (old) => {
    const result = await checkSite((password, index) => (index === old ? md5(password) : sound(password)));
    expect(result).toMatchObject({ grade: 'F', algorithm: 'md5', codes: ['fast-hash'] });
    expect(result.findings[0].message).toContain('1 of 7 answers');
  });

  it.each([0, 2, 4])('when answer %i is a hash of something else', async (odd) => {
    const answer = (password, index) => modestHash(index === odd ? 'something else' : password);
    expect(await checkSite(answer)).toMatchObject({ outcome: 'unproven', codes: ['mismatch', 'low-cost'] });
  });

  it('and gives the report its parameters', async () => {
    const result = await checkSite((password, index) => bcrypt.hash(password, index === 2 ? 4 : 5));
    expect(result.parameters).toEqual({ cost: 4 });
  });

  it('with a failure above unproven, and unproven above a B', async () => {
    const peppered = (cost) => async (password) =>
      (await bcrypt.hash(`${password}pepper`, 4)).replace('$04$', `$0${cost}$`);
    const deriveWith = async () => Buffer.alloc(23);
    expect((await checkSite(peppered(6), { deriveWith })).grade).toBe('C');
    expect((await checkSite(peppered(7), { deriveWith })).outcome).toBe('unproven');
  });

  it('when one recorded hash is replayed', async () => {
    const hash = cheapHash('recorded');
    expect(await checkSite(() => hash)).toMatchObject({
      grade: 'F',
      codes: expect.arrayContaining(['password-ignored']),
    });
  });

  it('when a fast hash is of a changed password', async () => {
    expect((await checkSite((password) => md5(password.toLowerCase()))).codes).toEqual([
      'fast-hash',
      'case-folded',
    ]);
  });
});

describe('a probe with no hash', () => {
  it.each([
    ['a password policy', { status: 422, body: '{"error":"bad password"}' }],
    ["a firewall's page", { status: 200, body: '<html>Request Rejected</html>' }],
    ['a reset', (response) => response.destroy()],
    ['an exception', { status: 500 }],
  ])('because of %s costs only the plus', async (_name, reply) => {
    expect(await checkSite(refusing(isSymbolProbe, reply))).toMatchObject({
      grade: 'A',
      codes: ['probe-not-tested'],
    });
  });

  it('costs nothing when 100 bytes are refused and 64 are not', async () => {
    expect((await checkSite(refusing((password) => password.length > 64, { status: 400 }))).grade).toBe('A+');
  });

  it.each([429, 502, 503, 504])('because of a %i makes the check unreachable', async (status) => {
    expect((await checkSite(refusing(isUnicodeProbe, { status }))).outcome).toBe('unreachable');
  });

  it('because of a limit of seven requests in a row costs only the plus', async () => {
    const answer = (p, index) => (index >= 7 ? { status: 429 } : p.length > 72 ? { status: 400 } : sound(p));
    expect(await checkSite(answer)).toMatchObject({ grade: 'A', codes: ['probe-not-tested'] });
  });

  it('because of a timeout makes the check unreachable', async () => {
    const client = new OutboundClient({ userAgent: 'test', allowPrivate: true });
    // Only the request that will hang gets a short deadline, so a slow machine cannot time out another.
    const send = (request) =>
      client.send({
        ...request,
        deadlineMs: isLongProbe(JSON.parse(request.body).password) ? 20 : undefined,
      });
    const { report } = await withSite(
      refusing(isLongProbe, () => {}),
      ({ url }) => runCheck({ endpoint: new URL(url) }, { outbound: { send }, hasher }),
    );
    expect(report).toMatchObject({ outcome: 'unreachable', findings: [{ code: 'timeout' }] });
  });

  it('does not hide a failure behind an outage', async () => {
    const result = await checkSite((password) => (isLongProbe(password) ? { status: 503 } : md5(password)));
    expect(result).toMatchObject({ grade: 'F', codes: ['fast-hash', 'http-error'] });
  });
});

describe('what one check leaves for the next', () => {
  it("keeps a probe's finding through refusals and outages, until the probe is answered", async () => {
    let { memory } = await checkSite((password) => sound(password.slice(0, 32)));
    for (const [answer, grade] of [
      [refusing(isLongProbe, { status: 400 }), 'C'],
      [() => ({ status: 503 }), null],
      [refusing(isLongProbe, { status: 429 }), null],
      [md5, 'F'],
      [refusing(isLongProbe, { status: 400 }), 'C'],
      [sound, 'A+'],
      [refusing(isLongProbe, { status: 400 }), 'A'],
    ]) {
      const result = await checkSite(answer, { memory });
      expect(result.grade).toBe(grade);
      memory = result.memory;
    }
  });

  it('keeps a fast hash that only the long probe got', async () => {
    const { memory } = await checkSite((password) =>
      isLongProbe(password) ? md5(password) : sound(password),
    );
    expect((await checkSite(refusing(isLongProbe, { status: 400 }), { memory })).grade).toBe('F');
  });

  it('does not hold a mended fault of every password against a refused probe', async () => {
    const { memory } = await checkSite((password) => cheapHash(password.toLowerCase()));
    expect((await checkSite(refusing(isSymbolProbe, { status: 400 }), { memory })).grade).toBe('A');
  });

  it('notices salts that repeat across checks, even with an outage between', async () => {
    const seeded = (password, index) => cheapHash(password, { salt: Buffer.alloc(16, index) });
    const first = await checkSite(seeded);
    const { memory } = await checkSite(() => ({ status: 503 }), first);
    expect([first.codes, memory]).toEqual([['low-cost'], first.memory]);
    expect((await checkSite(seeded, { memory })).grade).toBe('D');
  });

  it('stays under a kilobyte for a site with no probe findings', async () => {
    let memory;
    for (let run = 0; run < 20; run += 1)
      ({ memory } = await checkSite((password) => cheapHash(password), { memory }));
    expect(JSON.stringify(memory).length).toBeLessThan(1024);
  });
});

describe('a reply with no hash gets its own message', () => {
  it.each([
    ['firewall', 'firewall', { status: 403, headers: { 'cf-mitigated': 'challenge' } }],
    ['firewall', 'firewall', { status: 503, body: '<!doctype html><title>Just a moment...</title>' }],
    [
      'redirect',
      'https://www.example.com/api/v2/hash',
      { status: 308, headers: { location: 'https://www.example.com/api/v2/hash' } },
    ],
    ['redirect', '/Account/Login?…', { status: 302, headers: { location: '/Account/Login?next=%2Fhash' } }],
    ['signature-refused', 'no signature', { status: 401 }],
    ['csrf-refused', 'CSRF', { status: 403, body: '<h1>CSRF verification failed</h1>' }],
    ['http-error', '404', { status: 404 }],
    ['no-hash', 'web page', { body: '<html>Welcome</html>' }],
    ['answer-too-large', '16 KiB', { body: JSON.stringify({ hash: 'a'.repeat(17_000) }) }],
    ['connection-reset', 'closed', (response) => response.destroy()],
    ['not-http', 'HTTP', (response) => response.socket.end('SSH-2.0-OpenSSH\r\n')],
  ])('%s, saying "%s"', async (code, words, reply) => {
    const { outcome, findings } = await checkSite(() => reply);
    expect([outcome, findings]).toEqual([
      'unreachable',
      [{ code, message: expect.stringContaining(words), fix: expect.any(String) }],
    ]);
  });

  it('tls-error', async () => {
    const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: true });
    const { report } = await withSite(sound, ({ url }) =>
      runCheck({ endpoint: new URL(url.replace('http', 'https')) }, { outbound, hasher }),
    );
    expect(report.findings).toMatchObject([{ code: 'tls-error' }]);
  });

  it('dns-failure', async () => {
    const resolve = () => Promise.reject(Object.assign(new Error(), { code: 'ENOTFOUND' }));
    const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: false, resolve });
    const { report } = await runCheck(
      { endpoint: new URL('https://site.example/hash') },
      { outbound, hasher },
    );
    expect(report.findings).toMatchObject([{ code: 'dns-failure' }]);
  });
});

it('fails a public endpoint without TLS', async () => {
  const { report } = await withSite(sound, ({ port }) => {
    // The name resolves to a public address, but the connector leads to our own server whatever it is given.
    const outbound = new OutboundClient({
      userAgent: 'test',
      allowPrivate: false,
      resolve: async () => ['93.184.215.14'],
      connect: () => connect(port, '127.0.0.1'),
    });
    return runCheck({ endpoint: new URL('http://site.example/hash') }, { outbound, hasher });
  });
  expect(report).toMatchObject({ grade: 'C', findings: [{ code: 'plain-http' }] });
});

describe('no password or hash reaches the report or the memory', () => {
  const redirect = (location) => ({ status: 302, headers: { location } });

  it.each([
    ['an error body', (secret) => ({ status: 400, body: `bad value ${secret}` })],
    ['a header', (secret) => ({ status: 403, headers: { 'cf-mitigated': secret, server: secret } })],
    ['a status line', (secret) => (response) => response.writeHead(500, secret).end()],
    [
      'a label',
      (secret) => ({
        body: JSON.stringify({ algorithm: secret, hash: 'x', algorithmDetails: { hashFunction: secret } }),
      }),
    ],
    ['a prefix', (secret) => `{${secret}}abc`],
    ["a redirect's query", (secret) => redirect(`/login?p=${secret}#${secret}`)],
    ["a redirect's path", (secret) => redirect(`/login/${secret}`)],
    ["a redirect's user", (secret) => redirect(`https://${encodeURIComponent(secret)}@site.example/`)],
    [
      "a redirect's host",
      (secret) => redirect(`https://${secret.replace(/[^a-z0-9]/gi, '').slice(-30)}.example/`),
    ],
  ])('through %s', async (_name, echo) => {
    const forms = [(p) => p, md5, (p) => bcrypt.hashSync(p, 4), (p) => Buffer.from(p).toString('base64url')];
    for (const form of forms) {
      let secret;
      const { report, memory } = await checkSite((password) => {
        secret ??= form(password);
        return echo(secret);
      });
      const kept = JSON.stringify([report, memory]).toLowerCase();
      const runs = secret.toLowerCase().match(/[a-z0-9]{8}/g) ?? [];
      expect(runs.filter((run) => kept.includes(run))).toEqual([]);
    }
  });

  it('nor a salt, from a site that answers', async () => {
    const salt = randomBytes(18);
    const { report, memory, seen } = await checkSite((password) =>
      cheapHash(password.slice(0, 32), { salt }),
    );
    const secrets = seen.flatMap(({ password, hash }) => [password.slice(1, 9), ...hash.split('$').slice(3)]);
    expect(secrets.filter((secret) => JSON.stringify([report, memory]).includes(secret))).toEqual([]);
  });
});

describe('a check that we stop ourselves', () => {
  const endpoint = new URL('https://site.example/hash');

  it('rejects with the very error that postponed it', async () => {
    const error = new PostponedError();
    await expect(
      runCheck({ endpoint }, { outbound: { send: () => Promise.reject(error) }, hasher }),
    ).rejects.toBe(error);
  });

  it('gives no report when aborted in the middle of hashing', async () => {
    const controller = new AbortController();
    let hashes = 0;
    const derive = async () => {
      hashes += 1;
      controller.abort(new Error('stopping'));
      return Buffer.alloc(32);
    };
    const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: true });
    const check = withSite(
      (password) => cheapHash(password),
      ({ url }) =>
        runCheck(
          { endpoint: new URL(url) },
          { outbound, hasher: { spentMs: 0, derive }, signal: controller.signal },
        ),
    );
    await expect(check).rejects.toThrow('stopping');
    expect(hashes).toBe(1);
  });
});
