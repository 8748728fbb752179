import { createHash, createHmac, randomBytes } from 'node:crypto';
import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { newChallenge } from '../../src/check/ask/questions.js';
import { readAnswer } from '../../src/hashes/answer.js';
import { derive } from '../../src/hashes/derive.js';
import { cheapHash, checkSite, isLongProbe, strongHash } from './sites.js';

const x = (length) => 'x'.repeat(length);
const digest = (algorithm, encoding) => (password) => createHash(algorithm).update(password).digest(encoding);
const upToZero = (bytes) => (bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes);
const cheapBcrypt = (input) => bcrypt.hashSync(input, 4);
const tinyArgon2 = (input, options) => strongHash(input, { memoryCost: 1024, timeCost: 2, ...options });
const answering = (hash, pepperLength) => async (password) => ({
  body: JSON.stringify({ hash: await hash(password), pepperLength }),
});

/** Checks a site that claims bcrypt's cost 10, while both sides really spend cost 4. */
function checkAtTheFloor(input, pepperLength) {
  const hash = (password) => cheapBcrypt(input(password)).replace('$04$', '$10$');
  const deriveWith = (job) => derive({ ...job, kdf: { ...job.kdf, cost: 4 } });
  return checkSite(answering(hash, pepperLength), { deriveWith });
}

/** How many hashes the answers after the first took. */
function laterHashes({ jobs }) {
  return jobs.filter(({ salt }) => !salt.subarray(0, 16).equals(jobs[0].salt.subarray(0, 16))).length;
}

describe('a stand-in pepper is recomputed, at one hash an answer once it is found', () => {
  const keyed = ['sha256', 'sha384', 'sha512'].flatMap((algorithm) =>
    ['hex', 'base64', undefined].map((encoding) => [
      `as the key of HMAC-${algorithm} in ${encoding ?? 'raw bytes'}`,
      (p) => cheapHash(createHmac(algorithm, x(40)).update(p).digest(encoding)),
    ]),
  );
  function afterTheSalt(password) {
    const salt = randomBytes(18);
    const [, name, cost, , hash] = cheapHash(password, {
      salt: Buffer.concat([salt, Buffer.from(x(40))]),
    }).split('$');
    return ['', name, cost, salt.toString('base64'), hash].join('$');
  }

  it.each([
    ['after the password', (p) => cheapHash(p + x(40))],
    ['before the password', (p) => cheapHash(x(40) + p)],
    ["as Argon2's secret", (p) => tinyArgon2(p, { secret: Buffer.from(x(40)) })],
    ['after the salt', afterTheSalt],
    ['in a digest with the password', (p) => cheapHash(digest('sha256', 'hex')(p + x(40)))],
    ...keyed,
  ])('%s', async (_name, hash) => {
    const result = await checkSite(answering(hash, 40));
    expect([result.codes, laterHashes(result)]).toEqual([['low-cost', 'peppered'], 6]);
  });
});

it('sends no challenge whose letters could pass for part of a stand-in', () => {
  expect(Array.from({ length: 200 }, newChallenge).join('')).not.toMatch(/x/i);
});

describe('a peppered site', () => {
  const hmac = (encoding) => (p) => createHmac('sha512', x(32)).update(p).digest(encoding);

  it.each([
    ['128 bytes behind', (p) => p + x(128), 128, 'A', ['bcrypt-72-bytes', 'peppered']],
    ['8 bytes in front', (p) => x(8) + p, 8, 'A', ['bcrypt-72-bytes', 'peppered']],
    ['9 bytes in front', (p) => x(9) + p, 9, 'C', ['truncated', 'peppered']],
    ['71 bytes in front', (p) => x(71) + p, 71, 'C', ['truncated', 'peppered']],
    ['72 bytes in front', (p) => x(72) + p, 72, 'F', ['password-ignored', 'peppered']],
    ['an HMAC in base64', hmac('base64'), '32', 'A', ['peppered']],
    ['a raw HMAC', (p) => upToZero(hmac()(p)), 32, 'C', ['pre-hashed', 'peppered']],
    ['lower-casing', (p) => p.toLowerCase() + x(32), 32, 'C', ['case-folded', 'bcrypt-72-bytes', 'peppered']],
    ['no pepper after all', (p) => p, 32, 'A', ['bcrypt-72-bytes']],
    ['another length than it says', (p) => p + x(31), 32, null, ['mismatch', 'bcrypt-72-bytes']],
    [
      'its real pepper behind',
      (p) => `${p}the real pepper`,
      undefined,
      null,
      ['pepper-exposed', 'bcrypt-72-bytes'],
    ],
    ['its real pepper behind, and a length', (p) => `${p}real`, 4, null, ['mismatch', 'bcrypt-72-bytes']],
    ['its real pepper in front', (p) => `the real pepper${p}`, undefined, null, ['mismatch']],
  ])('with bcrypt and %s', async (_name, input, pepperLength, grade, codes) => {
    expect(await checkAtTheFloor(input, pepperLength)).toMatchObject({ grade, codes });
  });

  it('keeps its A+', async () => {
    expect((await checkSite(answering((p) => strongHash(p + x(1024)), 1024))).grade).toBe('A+');
  });

  it('still fails with a fast hash', async () => {
    expect((await checkSite(answering((p) => digest('sha256', 'hex')(p + x(16)), 16))).codes).toEqual([
      'fast-hash',
    ]);
  });

  it.each([1025, -1, 1.5, 'long', [8]])(
    'is told when pepperLength is %j, and not that its pepper is out',
    async (length) => {
      const { finding, codes } = await checkAtTheFloor((p) => p + x(8), length);
      expect(codes).not.toContain('pepper-exposed');
      expect(finding('mismatch').message).toContain('from 1 to 1024');
    },
  );

  it('is warned before anything else, and is never called sound', async () => {
    const { message, fix } = (await checkSite((p) => cheapHash(`${p}pepper`))).finding('mismatch');
    expect(fix).toMatch(/^Never return a hash made with a real pepper: .*read the pepper/);
    expect(message + fix).not.toContain('sound');
    expect(message).toContain('every password works');
  });

  it('is sent no password that would show a few bytes of the pepper', async () => {
    const { seen } = await checkSite((p) => (p.length > 72 ? { status: 422 } : cheapHash(`${p}pepper`)));
    expect(seen.map(({ password }) => Buffer.byteLength(password)).filter((bytes) => bytes > 40)).toEqual([
      100, 64,
    ]);
  });
});

describe('a pre-hash', () => {
  it.each([
    ['Meteor', digest('sha256', 'hex'), 'A'],
    ['NodeBB', digest('sha512', 'hex'), 'A'],
    ["BCrypt.Net's enhanced mode", digest('sha384', 'base64'), 'A'],
    ['SHA-256 in capitals', (p) => digest('sha256', 'hex')(p).toUpperCase(), 'A'],
    ['MD5', digest('md5', 'hex'), 'B'],
    ['SHA-1 in base64', digest('sha1', 'base64'), 'B'],
    ['raw SHA-512 up to a zero byte', (p) => upToZero(digest('sha512')(p)), 'C'],
    ['raw SHA-512 past a zero byte', digest('sha512'), 'C'],
  ])('in front of bcrypt, as in %s, is graded', async (_name, input, grade) => {
    expect(await checkAtTheFloor(input)).toMatchObject({ grade, codes: ['pre-hashed'] });
  });

  it('costs one hash an answer once it is found, and explains shucking', async () => {
    const result = await checkAtTheFloor(digest('sha384', 'base64'));
    expect(laterHashes(result)).toBe(6);
    expect(result.finding('pre-hashed').message).toContain('shucking');
  });

  it('may be raw in front of Argon2, which has no stop at a zero byte', async () => {
    const deriveWith = (job) => derive({ ...job, kdf: { ...job.kdf, m: 1024 } });
    const hash = async (p) => (await tinyArgon2(digest('sha256')(p))).replace('m=1024', 'm=19456');
    expect(await checkSite(hash, { deriveWith })).toMatchObject({ grade: 'A', codes: ['pre-hashed'] });
  });

  it('into a library that throws at a zero byte is a C, never an outage', async () => {
    for (let run = 0; run < 5; run++) {
      const answer = (p) =>
        digest('sha512')(p).includes(0) ? { status: 500 } : cheapBcrypt(digest('sha512')(p));
      expect((await checkSite(answer)).codes).toContain('pre-hashed');
    }
  });

  it('that the format records is no finding', async () => {
    const { codes, seen } = await checkSite(
      (p) => `bcrypt_sha256$${cheapBcrypt(digest('sha256', 'hex')(p))}`,
    );
    expect([codes, readAnswer(seen[0].hash).hash.kind]).toEqual([['low-cost'], 'slow']);
  });

  it('does not hide a fault before it', async () => {
    const { codes } = await checkAtTheFloor((p) =>
      digest('sha256', 'hex')(isLongProbe(p) ? p.slice(0, 32) : p),
    );
    expect(codes).toEqual(['truncated', 'pre-hashed']);
  });
});
