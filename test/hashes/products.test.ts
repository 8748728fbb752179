import { createHash, pbkdf2Sync, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { readStored } from '../../src/check/read-stored.js';
import { parseStored } from '../../src/hashes/parse.js';
import { check, inspect } from '../../src/index.js';
import { FORMAT_VECTORS } from './vectors.js';

const PASSWORD = 'Walnut-harbour-41!';
const AWKWARD = FORMAT_VECTORS.at(-1).password;
const codesOf = ({ findings }) => findings.map(({ code }) => code);

function storedIn(file, shape) {
  return shape.exec(readFileSync(new URL(`../fixtures/audit/cases/${file}`, import.meta.url), 'utf8'))[0];
}

const LIFERAY = storedIn('liferay-user.csv', /AAAA[^,]+/);
const OPENMAGE = storedIn('openmage-customers.csv', /\w{64}:\w+/);
const PHPBB = storedIn('phpbb-users.csv', /\$H.*/);
const MEDIAWIKI = storedIn('mediawiki-user.tsv', /:pbkdf2-legacyB.*/);

describe.concurrent('a stored row is graded, and recomputed from its password', () => {
  it.for([
    ['Liferay', LIFERAY, 'pbkdf2', 'C'],
    ['Liferay with a label', storedIn('liferay-user.csv', /\{[^,]+/), 'pbkdf2', 'B'],
    ['OpenMage', OPENMAGE, 'sha256', 'F'],
    ['phpBB', PHPBB, 'bcrypt', 'A'],
    ['MediaWiki', MEDIAWIKI, 'pbkdf2', 'B'],
  ])('from %s', async ([, stored, algorithm, grade]) => {
    expect(await inspect(stored)).toMatchObject({ algorithm, grade });
    expect(await inspect(stored, { password: PASSWORD })).toMatchObject({ algorithm, grade, matches: true });
  });
});

it.each([
  ['phpBB', '$H\\2y$9Ckd1Gh4x$10\\FXKOFm913TqNGCLDJPZkr.$8sIz997Wf8RY8Jzn1GXl.gshwdM6PmS'],
  [
    'MediaWiki',
    ':pbkdf2-legacyA:!sha512:1000:64!!1Kja2e8mqQmN6f0Gv7YDog==!4eqrzqf5IuYHH5hfv6rxWa2Eu4b+/LnJVEFHbC6mbipPp+2K7+IAkuGFBqEHwwLC9uI8A1ycg2NTw2gv3m/Pxg==',
  ],
])('an unsalted MD5 inside a hash of %s is found, and reported as a pre-hash', async (_, stored) => {
  const report = await inspect(stored, { password: AWKWARD });
  expect([report.matches, codesOf(report)]).toEqual([true, expect.arrayContaining(['pre-hashed'])]);
});

const hexOf = (algorithm, text) => createHash(algorithm).update(text).digest('hex');

const WRITERS = {
  Liferay(password, salt) {
    const head = Buffer.from('000000a0000003e8', 'hex');
    return Buffer.concat([head, salt, pbkdf2Sync(password, salt, 1000, 20, 'sha1')]).toString('base64');
  },
  MediaWiki(password, salt) {
    const digest = pbkdf2Sync(hexOf('md5', `fcc85297-${hexOf('md5', password)}`), salt, 1000, 64, 'sha512');
    return `:pbkdf2-legacyB:!sha512:1000:64!fcc85297!${salt.toString('base64')}!${digest.toString('base64')}`;
  },
  OpenMage(password, salt) {
    const text = `Qz${salt.toString('hex', 1)}`;
    return `${hexOf('sha256', text + password)}:${text}`;
  },
  // Our own phpass, which the strings that phpBB wrote have shown to be right.
  phpBB(password) {
    const outer = bcrypt.hashSync(parseStored(PHPBB).readings[0].prepare(Buffer.from(password)), 4);
    return `${PHPBB.slice(0, 16)}04\\${outer.slice(7, 29)}$${outer.slice(29)}`;
  },
};

it.each([
  ['Liferay', 'pbkdf2', 'low-cost'],
  ['MediaWiki', 'pbkdf2', 'low-cost'],
  ['OpenMage', 'sha256', 'fast-hash'],
  ['phpBB', 'bcrypt', 'low-cost'],
])('a check recomputes the format of %s from its own passwords', async (product, algorithm, code) => {
  const report = await check({ hash: (password) => WRITERS[product](password, randomBytes(16)) });
  expect([report.algorithm, codesOf(report)]).toEqual([algorithm, [code]]);
});

it.each([
  ['Liferay', LIFERAY],
  ['phpBB', PHPBB],
  ['MediaWiki', MEDIAWIKI],
])('a hash of %s that lost its end is cut', (_, stored) => {
  for (const lost of [1, 4, 12]) expect(readStored(stored.slice(0, -lost)).cut).toBe(true);
});

describe("phpBB's rounds of MD5, which run on the main thread,", () => {
  it('are not run when there are more than phpBB writes', () => {
    expect(readStored(PHPBB.replace('$9', '$S'))).toMatchObject({ kind: 'opaque', grade: null });
  });

  it('are run once for each password, however often a diagnosis asks', () => {
    const [{ prepare }] = parseStored(PHPBB).readings;
    expect(prepare(Buffer.from(PASSWORD))).toBe(prepare(Buffer.from(PASSWORD)));
  });
});

const digest = (algorithm, encoding) => createHash(algorithm).update(PASSWORD).digest(encoding);
const salted = `pf=${btoa('{SALT}{PASSWORD}')}$${btoa('k9q2mz')}`;

it.each([
  [`${digest('sha256', 'hex')}:Qz`, 'sha256', 'F'],
  [`${digest('sha512', 'hex')}:${'Qz7'.repeat(10)}ab`, 'sha512', 'F'],
  [`$md5$${digest('md5', 'base64')}`, 'md5', 'F'],
  [`$md5$${salted}$${digest('md5', 'base64')}`, 'md5', 'F'],
  [`$sha256$${salted}$${digest('sha256', 'base64')}`, 'sha256', 'F'],
  [`$hmac-sha1$${btoa(digest('sha1', 'hex'))}$${btoa('key')}`, 'sha1', 'F'],
  [`$sha512-crypt$rounds=5000$k9q2mz$${'a'.repeat(86)}`, 'sha512crypt', 'D'],
  [`{SHA-384}${digest('sha384', 'base64')}`, 'sha384', 'F'],
  [`{NONE}${PASSWORD}`, 'plaintext', 'F'],
])('%s is read as %s', (stored, algorithm, grade) => {
  expect(readStored(stored)).toMatchObject({ algorithm, grade });
});

it('a digest with a salt in hex, as hand-made PBKDF2 has, is not taken for OpenMage', () => {
  expect(readStored(`${digest('sha256', 'hex')}:${digest('md5', 'hex')}`).grade).toBeNull();
});
