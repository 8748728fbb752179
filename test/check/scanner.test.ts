import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { newChallenge, PROBES } from '../../src/check/ask/questions.js';
import { Lookout } from '../../src/check/leaks/lookout.js';
import { Scanner } from '../../src/check/leaks/scanner.js';

const SEEDED = { seed: 21, numRuns: 1000 };

it('finds exactly what `includes` finds, wherever the chunks end', async () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength, size: 'max' });
  const answers = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.array(text(7, 10), { minLength: 1 }),
      fc.array(text(0, 30)),
      async (needles, chunks) => {
        const scanner = new Scanner();
        for (const needle of needles) scanner.add(Buffer.from(needle), needle);
        const found = await scanner.scan(chunks);
        expect(found).toEqual(new Set(needles.filter((needle) => chunks.join('').includes(needle))));
        answers.add(found.size > 0);
      },
    ),
    SEEDED,
  );
  expect(answers.size).toBe(2);
});

async function leaksIn(password, text) {
  const lookout = new Lookout();
  lookout.expectPassword(password);
  await lookout.search([text], 'a log');
  return lookout.takeLeaks().map(({ how }) => how);
}

const digest = (algorithm, encoding) => (password) => createHash(algorithm).update(password).digest(encoding);
const entities = (text) => text.replace(/[^\w ]/gu, (one) => `&#${one.codePointAt(0)};`);

it.each([
  ['as typed', (password) => password, 'in the clear'],
  ['for a URL', (password) => new URLSearchParams({ password }).toString(), 'in the clear'],
  ['for JSON', (password) => JSON.stringify({ password }), 'in the clear'],
  ['for HTML', entities, 'in the clear'],
  ['for SQL', (password) => `'${password.replaceAll("'", "''")}'`, 'in the clear'],
  ...['', 'a', 'ab'].flatMap((before) => [
    [`in base64 after "${before}"`, (password) => btoa(unescape(encodeURI(before + password))), 'in base64'],
    [
      `in JSON in base64url after "${before}"`,
      (password) => Buffer.from(before + JSON.stringify(password)).toString('base64url'),
      'in base64',
    ],
  ]),
  ['in hex', (password) => Buffer.from(password).toString('hex').toUpperCase(), 'in hex'],
  ['as MD5', digest('md5', 'hex'), 'as its unsalted MD5'],
  ['as SHA-1', digest('sha1', 'base64'), 'as its unsalted SHA-1'],
  ['as raw SHA-256', digest('sha256'), 'as its unsalted SHA-256'],
])('finds each kind of our passwords written %s, and no other password', async (_name, write, how) => {
  for (const password of [newChallenge(), ...PROBES.flatMap((probe) => probe.passwords())]) {
    expect(await leaksIn(password, write(password))).toEqual([how]);
    expect(await leaksIn(newChallenge(), write(password))).toEqual([]);
  }
});

it.each(['\r\n', '=\r\n', '\n'])(
  'finds a password in a mail that wraps it with %j at any point',
  async (wrap) => {
    const password = newChallenge();
    for (const written of [password, btoa(password)]) {
      for (let at = 0; at < written.length; at++) {
        const mail = `Yours is ${written.slice(0, at)}${wrap}${written.slice(at)} now`;
        expect(await leaksIn(password, mail)).toHaveLength(1);
      }
    }
  },
);
