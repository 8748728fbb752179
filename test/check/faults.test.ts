import { createHash, randomBytes } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { exitCodeOf } from '../../src/cli/terminal/verdict.js';
import { cheapHash, checkSite, strongHash } from './sites.js';

const sound = (password) => strongHash(password);
const digest = (algorithm, password) => createHash(algorithm).update(password).digest('hex');
const peppered = (hash, pepperLength) => async (p) => ({
  body: JSON.stringify({ hash: await hash(p), pepperLength }),
});
const crypt64 = (length) => randomBytes(length).toString('hex').slice(0, length);

describe.concurrent('a site with one fault', () => {
  it.for([
    [undefined, 'A+', 0, sound],
    ['trimmed', 'A+', 0, (p) => sound(p.trim())],
    ['normalized', 'A+', 0, (p) => sound(p.normalize('NFKC'))],
    ['bcrypt-72-bytes', 'A', 0, (p) => bcrypt.hash(p, 10)],
    ['low-cost', 'B', 0, (p) => strongHash(p, { timeCost: 2 })],
    ['low-cost', 'C', 1, (p) => cheapHash(p)],
    ['short-salt', 'B', 0, (p) => cheapHash(p, { iterations: 60_000, salt: randomBytes(6) }), ['low-cost']],
    ['escaped', 'B', 0, (p) => sound(p.replace(/['"\\]/g, '\\$&'))],
    ['case-folded', 'C', 1, (p) => sound(p.toLowerCase())],
    ['stripped', 'C', 1, (p) => sound(p.replace(/<[^>]*>/g, ''))],
    ['non-ascii-lost', 'C', 1, (p) => sound(p.replace(/[^ -~]/gu, '?'))],
    ['truncated', 'C', 1, (p) => sound(p.slice(0, 32))],
    ['salt-reused', 'D', 1, (p) => strongHash(p, { salt: Buffer.from('one for everybody') })],
    ['legacy-scheme', 'D', 1, () => `$1$${crypt64(8)}$${crypt64(22)}`],
    ['fast-hash', 'F', 1, (p) => createHash('sha1').update(p).digest('hex')],
    ['plaintext', 'F', 1, (p) => p],
    ['password-ignored', 'F', 1, () => sound('undefined')],
    ['short-digest', 'F', 1, async (p) => (await bcrypt.hash(p, 4)).slice(0, 50)],
    ['peppered', 'A+', 0, peppered((p) => sound(`${p}xxxx`), 4)],
    [
      'truncated',
      'C',
      1,
      peppered((p) => bcrypt.hash('x'.repeat(32) + p, 4), 32),
      ['low-cost'],
      ['peppered'],
    ],
    [
      'password-ignored',
      'F',
      1,
      peppered((p) => bcrypt.hash('x'.repeat(80) + p, 4), 80),
      [],
      ['low-cost', 'peppered'],
    ],
    ['pepper-exposed', 'C', 1, (p) => bcrypt.hash(`${p}pepper`, 4), ['low-cost'], ['bcrypt-72-bytes']],
    ['pre-hashed', 'A', 0, (p) => sound(digest('sha256', p))],
    ['pre-hashed', 'B', 0, (p) => sound(digest('md5', p))],
    ['decoded', 'B', 0, (p) => sound(decodeURIComponent(p))],
    ['stripped', 'C', 1, (p) => sound(p.replace(/\$\w+/g, ''))],
    ['short-salt', 'D', 1, (p) => strongHash(p, { salt: Buffer.from(Date.now().toString(16)) })],
    ['password-ignored', 'F', 1, () => '*0'],
    ['mismatch', null, 3, (p) => sound(`${p}pepper`)],
    ['unknown-format', null, 3, () => randomBytes(80).toString('base64')],
    ['cost-over-limit', null, 3, () => bcrypt.hashSync('x', 4).replace('$04$', '$31$')],
  ])(
    'gets the finding %s, grade %s and exit code %i',
    async ([finding, grade, exitCode, answer, worse = [], milder = []]) => {
      const { report, codes } = await checkSite(answer);
      expect([report.grade, exitCodeOf(report, {})]).toEqual([grade, exitCode]);
      expect(codes).toEqual(finding ? [...worse, finding, ...milder] : []);
    },
  );
});
