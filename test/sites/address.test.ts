import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseBaseUrl, parseEndpointPath } from '../../src/sites/address.ts';
import { hostIn } from '../../src/sites/host-name.ts';
import { Refusal } from '../../src/sites/refusal.ts';

const ORIGIN = 'https://example.com';

it.each([
  ['example.com', ORIGIN],
  ['  HTTPS://Example.COM/ \n', ORIGIN],
  ['example.com.', ORIGIN],
  ['https://example.com:443', ORIGIN],
  ['example.com:8443', 'https://example.com:8443'],
  ['example.com:80', 'http://example.com'],
  ['Bücher.example', 'https://xn--bcher-kva.example'],
  ['localhost:4000', 'http://localhost:4000'],
  ['[::1]:4000/', 'http://[::1]:4000'],
  ['localhost.example.com', 'https://localhost.example.com'],
])('understands %j as %s', (typed, origin) => {
  expect(parseBaseUrl(typed, true).origin).toBe(origin);
});

it.each([
  ['', /Enter an address/],
  ['https://user:secret@example.com', /credentials/],
  ['user:secret@example.com', /credentials/],
  ['ftp://example.com', /must start with https/],
  ['javascript:alert(1)', /must start with https/],
  ['example.com/shop', /whole host/],
  ['exam ple.com', /cannot hold spaces/],
  ["exam'ple.com", /not a web address/],
  ['example.com:22', /only ports/],
  ['localhost', /not a public address/],
  ['http://0x7f.1', /not a public address/],
  ['http://[::ffff:7f00:1]', /not a public address/],
])('refuses the site %j with its reason', (typed, reason) => {
  expect(() => parseBaseUrl(typed, false)).toThrow(reason);
});

it.each([
  [' /hash ', '/hash'],
  ['api/hash?v=2#top', '/api/hash?v=2'],
  [`${ORIGIN}/hash`, '/hash'],
  ['example.com/hash?v=2', '/hash?v=2'],
  ['Example.COM:443/hash', '/hash'],
  ['POST /hash', '/hash'],
  ['post example.com/hash', '/hash'],
  ['POST /hash HTTP/1.1', '/hash'],
  ['"/hash\u200B"', '/hash'],
  ['.well-known/hash', '/.well-known/hash'],
  ['./hash', '/hash'],
  ['~shop/hash', '/~shop/hash'],
  ['hash.php', '/hash.php'],
  ['index.php/hash', '/index.php/hash'],
  ['v1.2/hash', '/v1.2/hash'],
  ['/other.example/hash', '/other.example/hash'],
  ['/a b/é', '/a%20b/%C3%A9'],
])('understands the path %j as %s', (typed, path) => {
  expect(parseEndpointPath(typed, ORIGIN)).toBe(path);
});

it.each([
  '//other.example/x',
  '/\\other.example',
  '/.//other.example',
  '/\t/other.example',
  '@other.example',
  '.other.example',
  ':8443/x',
  'other.example/x',
  'www.example.com',
  'example.com:8443/x',
  'https:other.example/x',
  'GET /x',
  'https://example.com.other.example/',
  'http://example.com/x',
  'https://a@example.com/x',
  '',
])('refuses the path %j', (typed) => {
  expect(() => parseEndpointPath(typed, ORIGIN)).toThrow(Refusal);
});

it.each(['localhost:4000', '127.0.0.1:4000', '[::1]:4000'])('understands a path after %s', (host) => {
  expect(parseEndpointPath(`${host}/hash`, `http://${host}`)).toBe('/hash');
});

it('never lets a path leave the origin, and never fails in another way than by refusing', () => {
  const pieces = fc.constantFrom(
    '/',
    '\\',
    '.',
    '..',
    '@',
    ':',
    '?',
    '#',
    '%2f',
    ' ',
    '\t',
    'https:',
    'other.example',
    'example.com',
    '。',
    '[',
  );
  fc.assert(
    fc.property(fc.string({ unit: pieces }), (typed) => {
      hostIn(typed);
      let path;
      try {
        path = parseEndpointPath(typed, ORIGIN);
      } catch (error) {
        return error instanceof Refusal;
      }
      return new URL(ORIGIN + path).origin === ORIGIN && new URL(path, ORIGIN).origin === ORIGIN;
    }),
    { seed: 2014, numRuns: 3000 },
  );
});
