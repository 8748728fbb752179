import { createHash, createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import argon2 from 'argon2';
import { describe, expect, it } from 'vitest';
import { inspectWith } from '../../src/check/inspect.js';
import { readStored } from '../../src/check/read-stored.js';
import { HashGate } from '../../src/hashes/gate.js';
import { costOf, FORMAT_VECTORS, GRADED_VECTORS } from './vectors.js';

const gate = new HashGate();
const inspect = (stored, password) =>
  inspectWith(
    typeof stored === 'string' ? stored : JSON.stringify(stored),
    Buffer.from(password),
    gate.hasherFor('test'),
  );
const codesOf = ({ findings }) => findings.map(({ code }) => code);
const unpadded = (bytes) => Buffer.from(bytes).toString('base64').replaceAll('=', '');
const stored = (source) => [...GRADED_VECTORS, ...FORMAT_VECTORS].find((one) => one.source === source).stored;
const PASSWORD = 'Tr4il-mix_on-Sundays';

describe.concurrent('strings made by real libraries', () => {
  it.for(GRADED_VECTORS)('$source gets its grade and finding', async (vector) => {
    const report = await inspect(vector.stored, vector.password);
    expect([report.grade, codesOf(report)]).toEqual([vector.grade, vector.finding ? [vector.finding] : []]);
    expect(readStored(vector.stored).grade).toBe(vector.grade);
    if (!vector.algorithm) return;
    expect([report.matches, report.algorithm, costOf(report)]).toEqual([true, vector.algorithm, vector.cost]);
  });

  it.for(FORMAT_VECTORS)('$source is recomputed from an awkward password', async (vector) => {
    const report = await inspect(vector.stored, vector.password);
    expect([report.matches, report.algorithm, costOf(report)]).toEqual([true, vector.algorithm, vector.cost]);
    expect(codesOf(report).filter((code) => code !== 'low-cost')).toEqual([]);
  });
});

describe('published test vectors', () => {
  const pbkdf2 = (hashFunction, iterations, salt, hex) => ({
    algorithm: 'PBKDF2',
    hash: Buffer.from(hex, 'hex').toString('base64'),
    salt,
    algorithmDetails: { hashFunction, iterations },
  });
  const scrypt = (cost, salt, hex) =>
    `$scrypt$${cost}$${unpadded(salt)}$${unpadded(Buffer.from(hex, 'hex'))}`;

  it.each([
    ['RFC 6070, 1', 'password', pbkdf2('SHA1', 1, 'salt', '0c60c80f961f0e71f3a9b524af6012062fe037a6')],
    ['RFC 6070, 2', 'password', pbkdf2('SHA1', 2, 'salt', 'ea6c014dc72d6f8ccd1ed92ace1d41f0d8de8957')],
    ['RFC 6070, 3', 'password', pbkdf2('SHA1', 4096, 'salt', '4b007901b765489abead49d926f721d065a429c1')],
    [
      'RFC 6070, 5',
      'passwordPASSWORDpassword',
      pbkdf2(
        'SHA1',
        4096,
        'saltSALTsaltSALTsaltSALTsaltSALTsalt',
        '3d2eec4fe41c849b80c8d83662c0e44a8b291a964cf2f07038',
      ),
    ],
    ['RFC 6070, 6', 'pass\0word', pbkdf2('SHA1', 4096, 'sa\0lt', '56fa6aa75548099dcc37d7f03425e0c3')],
    [
      'RFC 7914, PBKDF2 1',
      'passwd',
      pbkdf2(
        'SHA-256',
        1,
        'salt',
        '55ac046e56e3089fec1691c22544b605f94185216dde0465e68b9d57c20dacbc49ca9cccf179b645991664b39d77ef317c71b845b1e30bd509112041d3a19783',
      ),
    ],
    [
      'RFC 7914, PBKDF2 2',
      'Password',
      pbkdf2(
        'SHA-256',
        80_000,
        'NaCl',
        '4ddcd8f60b98be21830cee5ef22701f9641a4418d04c0414aeff08876b34ab56a1d425a1225833549adb841b51c9b3176a272bdebba1d078478f62b397f33c8d',
      ),
    ],
    [
      'RFC 7914, scrypt 1',
      '',
      scrypt(
        'ln=4,r=1,p=1',
        '',
        '77d6576238657b203b19ca42c18a0497f16b4844e3074ae8dfdffa3fede21442fcd0069ded0948f8326a753a0fc81f17e8d3e0fb2e0d3628cf35e20c38d18906',
      ),
    ],
    [
      'RFC 7914, scrypt 2',
      'password',
      scrypt(
        'ln=10,r=8,p=16',
        'NaCl',
        'fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b3731622eaf30d92e22a3886ff109279d9830dac727afb94a83ee6d8360cbdfa2cc0640',
      ),
    ],
    [
      'RFC 7914, scrypt 3',
      'pleaseletmein',
      scrypt(
        'ln=14,r=8,p=1',
        'SodiumChloride',
        '7023bdcb3afd7348461c06cd81fd38ebfda8fbba904f8e3ea9b543f6545da1f2d5432955613f0fcf62d49705242a9af9e61e85dc0d651e40dfcf017b45575887',
      ),
    ],
    ["Defuse's README", 'foobar', 'sha1:64000:18:B6oWbvtHvu8qCgoE75wxmvpidRnGzGFt:R1gkPOuVjqIoTulWP1TABS0H'],
  ])('%s is recomputed', async (_name, password, answer) => {
    expect((await inspect(answer, password)).matches).toBe(true);
  });
});

describe('the 2014 form', () => {
  const salt = Buffer.from('000102030405060708090a0b0c0d0eff', 'hex');
  const digest = pbkdf2Sync(PASSWORD, salt, 10, 32, 'sha256');
  const details = { hashFunction: 'SHA-256', iterations: 10, keySize: 256 };
  const form = {
    algorithm: 'PBKDF2',
    hash: digest.toString('base64'),
    salt: salt.toString('base64'),
    algorithmDetails: details,
  };

  it.each([
    ['a base64 salt', form],
    ['a hex salt', { ...form, salt: salt.toString('hex') }],
    ['a hex digest', { ...form, hash: digest.toString('hex') }],
    ['keySize in bytes', { ...form, algorithmDetails: { ...details, keySize: 32 } }],
    ['a keySize that fits nothing', { ...form, algorithmDetails: { ...details, keySize: 512 } }],
    ['no label', { ...form, algorithm: undefined }],
    ['a wrong label', { ...form, algorithm: 'BCRYPT' }],
    [
      'other letter cases, and numbers as strings',
      {
        Algorithm: 'pbkdf2',
        HASH: `${form.hash}   `,
        Salt: form.salt,
        AlgorithmDetails: { HashFunction: 'sha256', Iterations: '10', KeySize: '256' },
      },
    ],
  ])('is read with %s', async (_name, answer) => {
    expect(await inspect(answer, PASSWORD)).toMatchObject({
      matches: true,
      parameters: { hashFunction: 'sha256', iterations: 10 },
    });
  });

  it('takes N, r and p for a bare scrypt digest', async () => {
    const hash = scryptSync(PASSWORD, salt, 32, { N: 64, r: 2, p: 3 }).toString('base64');
    const answer = {
      ...form,
      algorithm: 'SCRYPT',
      hash,
      algorithmDetails: { N: 64, r: 2, p: 3, iterations: 0 },
    };
    expect(await inspect(answer, PASSWORD)).toMatchObject({
      matches: true,
      parameters: { N: 64, r: 2, p: 3 },
    });
  });

  it('grades the salt that recomputed, not its longer spelling', async () => {
    const hash = pbkdf2Sync(PASSWORD, salt.subarray(0, 6), 10, 32, 'sha256').toString('base64');
    const report = await inspect({ ...form, hash, salt: salt.toString('hex', 0, 6) }, PASSWORD);
    expect(codesOf(report)).toContain('short-salt');
  });

  it.each([
    ['c0ffee', 'D'],
    ['c0ffee15900d', 'B'],
    ['wP/uFZA=', 'B'],
    ['c0ffee15900dc0de', 'A'],
    ['k3Zq81xw', 'A'],
  ])('with no password, gives the salt %s no better than %s', (text, grade) => {
    const algorithmDetails = { ...details, iterations: 600_000 };
    expect(readStored(JSON.stringify({ ...form, salt: text, algorithmDetails })).grade).toBe(grade);
  });

  it('does not pass iterations that were only claimed', async () => {
    const report = await inspect(
      { ...form, algorithmDetails: { ...details, hashFunction: 'SHA-256', iterations: 60_000 } },
      PASSWORD,
    );
    expect(report).toMatchObject({ outcome: 'unproven', matches: false });
  });

  it('grades the hash and not the label beside it', async () => {
    const strong = { algorithm: 'ARGON2', algorithmDetails: { ...details, iterations: 100_000 } };
    expect(await inspect({ ...strong, hash: stored('bcrypt-ruby MIN_COST') }, PASSWORD)).toMatchObject({
      algorithm: 'bcrypt',
      grade: 'C',
    });
    const hash = createHash('sha256').update(`pepper${PASSWORD}`).digest('base64');
    expect(await inspect({ ...strong, algorithm: 'PBKDF2', hash, salt: 'pepper' }, PASSWORD)).toMatchObject({
      algorithm: 'sha256',
      grade: 'F',
    });
  });

  it('says which details are missing', async () => {
    const report = await inspect({ ...form, algorithmDetails: null }, PASSWORD);
    expect(report.outcome).toBe('unproven');
    expect(report.findings[0].message).toContain('iterations');
  });

  it.each([
    [
      'stale details',
      { ...form, hash: digest.toString('hex'), algorithmDetails: { ...details, keySize: 512 } },
    ],
    ['a clean cut in base64', { ...form, hash: form.hash.slice(0, 32) }],
    ['a clean cut in hex', { ...form, hash: digest.toString('hex', 0, 25) }],
  ])('neither passes nor fails a digest that is short of its keySize, as after %s', async (_name, answer) => {
    for (const report of [await inspect(answer, PASSWORD), readStored(JSON.stringify(answer))]) {
      expect([report.outcome, codesOf(report)]).toEqual(['unproven', ['unknown-format']]);
      expect(report.findings[0].message).toMatch(/keySize.*stale/);
    }
  });

  it.each([
    ['ends in mid-byte', digest.toString('hex').slice(0, 45)],
    ['is too short whatever its keySize', digest.toString('hex', 0, 12)],
  ])('fails a digest that %s', async (_name, hash) => {
    const report = await inspect({ ...form, hash }, PASSWORD);
    expect([report.grade, codesOf(report)[0]]).toEqual(['F', 'short-digest']);
  });

  describe('with a bare Argon2 digest', () => {
    async function answerFor(variant, algorithm, more = {}) {
      const cost = { memoryCost: 64, timeCost: 2, parallelism: 2 };
      const made = await argon2.hash(PASSWORD, { ...cost, ...more, salt, raw: true, type: argon2[variant] });
      const algorithmDetails = { m: 64, t: 2, p: 2, ...more };
      return { ...form, algorithm, hash: made.toString('hex'), algorithmDetails };
    }

    it.each([
      ['argon2id', 'ARGON2', {}],
      ['argon2i', 'ARGON2', {}],
      ['argon2d', 'argon2id', {}],
      ['argon2id', undefined, { version: 16 }],
    ])('recomputes %s under the label %s with %j', async (variant, label, more) => {
      expect(await inspect(await answerFor(variant, label, more), PASSWORD)).toMatchObject({
        matches: true,
        algorithm: variant,
        parameters: { m: 64, t: 2, p: 2, ...more },
      });
    });

    it('holds it to the floor of the variant that the label names, when there is no password', () => {
      const algorithmDetails = { m: 19_456, t: 2, p: 1 };
      const gradeAs = (algorithm) =>
        readStored(JSON.stringify({ ...form, algorithm, algorithmDetails })).grade;
      expect(['ARGON2', 'Argon2id', 'ARGON2_I'].map(gradeAs)).toEqual(['A', 'A', 'B']);
    });

    it('does not call it a fast hash when its cost is missing', () => {
      const report = readStored(
        JSON.stringify({ ...form, algorithm: 'ARGON2', algorithmDetails: { m: 64 } }),
      );
      expect([report.outcome, report.findings[0].message]).toEqual([
        'unproven',
        expect.stringContaining('m, t and p'),
      ]);
    });
  });

  it('reads a digest and a salt from binary columns', async () => {
    const answer = { ...form, hash: `\\x${digest.toString('hex')}`, salt: `\\x${salt.toString('hex')}` };
    expect((await inspect(answer, PASSWORD)).matches).toBe(true);
    expect(readStored(JSON.stringify(answer)).salt).toEqual(salt);
  });
});

describe('a hash stored as printed bytes', () => {
  const inHex = (text, prefix = '\\x') => prefix + Buffer.from(text).toString('hex');
  const cheap = stored('bcrypt-ruby MIN_COST');

  it.each([inHex(cheap), inHex(cheap, '\\\\x'), inHex(`${cheap}\0\0`, '0x'), `b'${cheap}'`])(
    '%s is recomputed',
    async (hash) => {
      for (const answer of [hash, { hash }]) {
        expect(await inspect(answer, PASSWORD)).toMatchObject({ matches: true, algorithm: 'bcrypt' });
      }
    },
  );

  it.each([
    ['pyca bcrypt 5', 100],
    ['node argon2 0.45 default', 160],
    ['node argon2 0.45 default', 175],
  ])('%s is cut by a column of %i', (source, width) => {
    expect(readStored(inHex(stored(source)).slice(0, width))).toMatchObject({ cut: true, grade: 'F' });
  });

  it.each([
    ['fast-hash', inHex(createHash('sha256').update(PASSWORD).digest())],
    ['fast-hash', inHex(createHash('md5').update(PASSWORD).digest('hex'))],
    ['plaintext', inHex(PASSWORD)],
  ])('hides no %s', async (code, hash) => {
    expect(codesOf(await inspect(hash, PASSWORD))).toEqual([code]);
  });
});

describe('strings that two formats could claim', () => {
  it.each([
    ['Mosquitto 2.0', 'Mosquitto PBKDF2'],
    ['Mosquitto 2.0 SHA-512', 'Mosquitto salted SHA-512'],
    ['Dovecot 2.3 PBKDF2', 'Dovecot PBKDF2'],
    ['Go, following Mattermost', 'Mattermost PBKDF2'],
    ['Go, following Kratos scrypt', 'Ory Kratos scrypt'],
    ["Python, following PHP's scrypt helper", 'PHP scrypt helper'],
    ['Jupyter Server 2.21', 'Jupyter Argon2'],
    ['MediaWiki 1.39 Argon2', 'MediaWiki Argon2'],
  ])('%s is named %s', (source, format) => {
    expect(readStored(stored(source)).format).toBe(format);
  });

  it('reads an ln that could be N or its logarithm by the padding, when there is no password', () => {
    const kratos = stored('Go, following Kratos scrypt with N=16');
    expect(readStored(kratos)).toMatchObject({ grade: 'C', parameters: { N: 16 } });
    expect(readStored(kratos.replace(/=(?=\$|$)/g, '')).parameters.N).toBe(65_536);
  });

  it.each([
    ['a logarithm with padding', 256, 32],
    ['N itself with no need of padding', 8, 24],
  ])('lets the password decide that ln is %s', async (_name, N, bytes) => {
    const salt = Buffer.alloc(bytes, 7);
    const fields = [salt, scryptSync(PASSWORD, salt, bytes, { N })].map((field) => field.toString('base64'));
    expect(await inspect(`$scrypt$ln=8,r=8,p=1$${fields.join('$')}`, PASSWORD)).toMatchObject({
      matches: true,
      parameters: { N },
    });
  });

  it.each(['f=SHA256,i=600000,l=32', 'f=MD5,w=600000,l=32', 'f=SHA256,f=SHA1,w=600000', 'i=1,w=600000'])(
    'gives no grade to PBKDF2 with %s',
    (list) => {
      expect(readStored(`$pbkdf2$${list}$${'A'.repeat(22)}$${'A'.repeat(43)}`).grade).toBeNull();
    },
  );
});

describe('Payload', () => {
  const { hash, salt } = JSON.parse(stored('Payload 3.90'));

  it.each([hash, JSON.stringify({ hash, salt: null })])('asks for the salt that %s lacks', (answer) => {
    const { outcome, findings } = readStored(answer);
    expect([outcome, findings[0].message]).toEqual(['unproven', expect.stringContaining('without the salt')]);
  });

  it('is graded by the cost that its prefix fixes, whatever the details claim', () => {
    const algorithmDetails = { hashFunction: 'SHA-512', iterations: 900_000 };
    expect(readStored(JSON.stringify({ hash, salt, algorithmDetails }))).toMatchObject({
      grade: 'A',
      parameters: { hashFunction: 'sha256', iterations: 600_000 },
    });
  });

  it('is an F when its column cuts it', () => {
    expect(readStored(JSON.stringify({ hash: hash.slice(0, 65), salt }))).toMatchObject({
      cut: true,
      grade: 'F',
    });
  });

  it('has its older bare digest graded only once the password gives it', async () => {
    const answer = { hash: pbkdf2Sync(PASSWORD, salt, 25_000, 512, 'sha256').toString('hex'), salt };
    expect(readStored(JSON.stringify(answer)).grade).toBeNull();
    expect(await inspect(answer, PASSWORD)).toMatchObject({ matches: true, grade: 'C' });
  });
});

describe("Symfony's MessageDigestPasswordHasher", () => {
  const salt = 'Cs6Gqf1aZsmrmMXskRGIUED1Oa3wQ.qOhhEi1V/DcVg';

  it.each([
    {
      hash: 'ZPcJspR5hIUcHZnkndF3q7PUbAlPMSEN1D1VBL3ONqhrHzi2HbSGaGWZFJDNjtj4YDJYuKHHm69xIzX0ti6MyQ==',
      salt,
    },
    { hash: 'jXCZwuGLhCxvPlj+b3enQNN3/aiFIwtS47YK/PTKKX3UmZPnzdqV0Bcizsny6veblFu0Xfg8IDdh0sk2yoAe7w==' },
    { hash: '9ced73e376980f547a3691aae447468bc8f916eaa2d637ae27116056d6e4072e', salt },
  ])('is a legacy scheme in %j, for the right password only', async (answer) => {
    const report = await inspect(answer, PASSWORD);
    expect([report.grade, codesOf(report), report.matches]).toEqual(['D', ['legacy-scheme'], true]);
    expect(await inspect(answer, `${PASSWORD}x`)).toMatchObject({ outcome: 'unproven', matches: false });
  });

  it('is a fast hash with one round', async () => {
    const hash = 'PWJdfurPUDbWKMn0hjIMOAXlZDbEuIVXHnMxhiqaZjlrcniU8qLb8vsQ+CRzTf+GgjzFYgdMR74TYayRWbHW+g==';
    expect(await inspect({ hash, salt }, PASSWORD)).toMatchObject({ algorithm: 'sha512', grade: 'F' });
  });
});

describe('Argon2 dialects', () => {
  const cheap = { memoryCost: 64, timeCost: 2, parallelism: 1 };

  it('reads a string with no version as version 16', async () => {
    const hash = await argon2.hash(PASSWORD, { ...cheap, version: 16 });
    expect((await inspect(hash.replace('v=16$', ''), PASSWORD)).matches).toBe(true);
  });

  it('uses associated data', async () => {
    const hash = await argon2.hash(PASSWORD, { ...cheap, associatedData: Buffer.from('tenant') });
    expect((await inspect(hash, PASSWORD)).matches).toBe(true);
  });

  it('refuses a repeated parameter, which libraries read differently', () => {
    expect(readStored(stored('PHP 8.2 Argon2id').replace('m=', 'm=8,m=')).grade).toBeNull();
  });

  it('does not pass a salt that the library cannot take', async () => {
    const report = await inspect(
      `$argon2id$v=19$m=19456,t=2,p=1$${unpadded('salty')}$${'A'.repeat(43)}`,
      PASSWORD,
    );
    expect([report.outcome, codesOf(report)]).toEqual(['unproven', ['unknown-format', 'short-salt']]);
  });
});

describe('a hash cut by its column', () => {
  const slow = [...GRADED_VECTORS, ...FORMAT_VECTORS].filter(
    ({ algorithm, stored }) => algorithm && !stored.startsWith('{"'),
  );

  it.each([40, 50, 60, 64, 80, 100, 120, 128])('never passes at a width of %i', (width) => {
    const passing = slow.filter(
      ({ stored }) => stored.trim().length > width && readStored(stored.slice(0, width)).outcome === 'passed',
    );
    // What is left of these digests is of a usual length, so only the password can show the cut.
    const undecidable = ({ stored }) =>
      [16, 20, 24, 28, 32, 40, 48].includes(readStored(stored.slice(0, width)).digest.length);
    expect(passing.filter((vector) => !undecidable(vector))).toEqual([]);
    expect(
      passing.filter(({ stored }) => !/\$(?:argon2|scrypt\$|pbkdf2-sha512\$i)|^AQAAAA/.test(stored)),
    ).toEqual([]);
  });

  it.each([
    ['pyca bcrypt 5', 59],
    ['pyca bcrypt 5', 20],
    ['Werkzeug 3.1 default', 128],
    ['Django 5.2 scrypt', 100],
    ['Django 5.2 PBKDF2', 88],
    ['Better Auth 1.7', 128],
    ['node argon2 0.45 default', 25],
    ['node argon2 0.45 default', 80],
    ['Spring Security 7 {pbkdf2@SpringSecurity_v5_8}', 100],
    ['aspnetcore-identity-password-hasher (Identity v3)', 64],
  ])('%s at %i characters is an F', (source, width) => {
    expect(readStored(stored(source).slice(0, width))).toMatchObject({
      cut: true,
      grade: 'F',
      findings: [{ code: 'short-digest' }],
    });
  });

  it('is found by recomputing when what is left looks whole', async () => {
    const cut = stored('argon2-cffi 25 Argon2d').slice(0, -11);
    expect(readStored(cut).grade).toBe('A');
    expect(codesOf(await inspect(cut, PASSWORD))).toEqual(['short-digest']);
  });
});

describe('fast hashes and plain text', () => {
  const hash = (algorithm, text, encoding = 'hex') => createHash(algorithm).update(text).digest(encoding);
  const salt = 'k3Zq81xw';

  it.each([
    ['sha256', `${salt}:${hash('sha256', salt + PASSWORD)}`],
    ['sha1', `${hash('sha1', PASSWORD + salt)}$${salt}`],
    ['sha512', salt + hash('sha512', salt + PASSWORD)],
    ['md5', hash('md5', PASSWORD + salt) + salt],
    ['md5', `${hash('md5', hash('md5', PASSWORD) + salt)}:${salt}`],
    ['sha3-512', { hash: hash('sha3-512', PASSWORD + salt, 'base64'), salt }],
    ['sha224', { hash: hash('sha224', salt + PASSWORD), salt: Buffer.from(salt).toString('hex') }],
    ['sha256', `sha256$${salt}$${createHmac('sha256', salt).update(PASSWORD).digest('hex')}`],
    ['sha512', `${'ab'.repeat(16)}:${hash('sha512', 'ab'.repeat(16) + PASSWORD)}`],
  ])('finds a salted %s in %j', async (algorithm, answer) => {
    expect(await inspect(answer, PASSWORD)).toMatchObject({ algorithm, grade: 'F', matches: true });
  });

  it('does not call a digest fast when the password fails to give it', async () => {
    const keyed = createHmac('sha256', 'a key we never see').update(PASSWORD).digest('hex');
    expect(codesOf(await inspect(keyed, PASSWORD))).toEqual(['unknown-format']);
    expect(codesOf(readStored(keyed))).toEqual(['fast-hash']);
  });

  const password = 'pä$$ wörd:&+/?>>1';
  it.each([
    password,
    password.toUpperCase(),
    password.slice(0, 12),
    `plain$${password}`,
    Buffer.from(password).toString('base64'),
    Buffer.from(password).toString('base64url'),
    Buffer.from(password).toString('hex'),
    encodeURIComponent(password),
    new URLSearchParams({ password }).toString().slice('password='.length),
    `$pbkdf2-sha256$i=1$${unpadded(password)}$${unpadded(pbkdf2Sync(password, password, 1, 32, 'sha256'))}`,
  ])('sees the password in %s', async (answer) => {
    expect(codesOf(await inspect(answer, password))).toEqual(['plaintext']);
  });
});
