import { expect, test } from 'vitest';
import { bcrypt, censusOf, countsOf, fixture, hex, jsonLines, lines, md5, problem } from './tables.js';

const SALT = hex('salt', 16);
const one = (row) => jsonLines({ id: 1, password_hash: hex(1, 32), salt: SALT, ...row }, { id: 2 });
const schemeOf = async (row) => (await censusOf(one(row))).schemes[0];

test.each([
  [{ algorithm: 'pbkdf2_sha256', iterations: 600_000 }, 'A', { hashFunction: 'sha256', iterations: 600_000 }],
  [{ kdf: 'PBKDF2WithHmacSHA1', rounds: '600000' }, 'B', { hashFunction: 'sha1', iterations: 600_000 }],
  [{ hash_method: 'pbkdf2:sha512:1000' }, 'C', { hashFunction: 'sha512', iterations: 1000 }],
  [{ passwd_hash_algo: 'scrypt$65536$16$2$50' }, 'A', { N: 65_536, r: 16, p: 2 }],
  [{ passwd_hash_algo: 'argon2$2$65536$8$50' }, 'A', { m: 65_536, t: 2, p: 8 }],
  [{ algorithm: 'argon2id', iterations: 3, memory: 65_536, parallelism: 1 }, 'A', { m: 65_536, t: 3 }],
])('a digest beside %j has grade %s', async (row, grade, parameters) => {
  expect(await schemeOf(row)).toMatchObject({ grade, parameters, format: 'salt and cost in other columns' });
});

test('a salt and iterations alone are read as PBKDF2, and the report says that this is assumed', async () => {
  expect(await schemeOf({ password_iterations: 600_000 })).toMatchObject({
    grade: 'A',
    parameters: { hashFunction: 'sha256' },
    format: expect.stringContaining('assumed'),
  });
});

test.each([
  {},
  { iterations: 10 },
  { iterations: 'many', algorithm: 'pbkdf2' },
  { iterations: 600_000, algorithm: 'whirlpool' },
  { iterations: 600_000, password_hash: md5(1) },
  { algorithm: 'pbkdf2' },
  { password_hash: hex(1, 50) },
])('a salted digest beside %j is unknown, for want of a cost', async (row) => {
  expect(await schemeOf(row)).toMatchObject({ grade: 'unknown', problems: ['cost-not-recorded'] });
});

test.each([
  ['a hash that speaks for itself', { password_hash: bcrypt(1, '08'), iterations: 600_000 }, 'B'],
  ['a digest whose salt is empty', { salt: null, iterations: 600_000 }, 'F'],
  ['a digest that its row calls SHA-256', { algorithm: 'SHA-256' }, 'F'],
  ['plaintext', { password_hash: 'TulipHarbour88TulipHarbour8', iterations: 600_000 }, 'unknown'],
])('the columns beside %s do not raise its grade', async (_, row, grade) => {
  expect((await schemeOf(row)).grade).toBe(grade);
});

test('a salt column that repeats is a reused salt', async () => {
  const rows = [1, 2].map((id) => `${id},${hex(id, 32)},${SALT},600000`);
  const census = await censusOf(lines('id,hash,salt,iterations', ...rows));
  expect(problem(census, 'salt-reused').count).toBe(2);
});

const REALM = JSON.parse(fixture('cases/keycloak-realm.json').toString());
const OTP = { type: 'otp', secretData: '{"value":"abc"}', credentialData: '{"subType":"totp"}' };

test("Keycloak's password is found among other credentials, in any of its forms", async () => {
  const [{ credentials }] = REALM.users;
  const old = { hashedSaltedValue: btoa(hex(1, 32)), salt: btoa(hex(2, 8)), hashIterations: 20_000 };
  const users = [
    { credentials: [OTP, ...credentials] },
    { credentials: [OTP] },
    { username: 'service-account' },
    { credentials: [{ type: 'password', value: 'tulip-88', temporary: false }] },
    { credentials: [{ type: 'password', algorithm: 'pbkdf2', ...old }] },
  ];
  const realm = { ...REALM, users, smtpServer: { password: 'mail' }, clients: [{ secret: md5(1) }] };
  expect(await countsOf(JSON.stringify(realm, null, 1))).toEqual({ A: 1, C: 1, unknown: 1, empty: 2 });
});

test("Keycloak's credential table is read as its realm export is", async () => {
  const rows = [...REALM.users.map(({ credentials }) => credentials[0]), OTP].map(
    ({ type, secretData, credentialData }, id) => [id, '\\N', type, secretData, credentialData].join('\t'),
  );
  const copy = 'COPY public.credential (id, salt, type, secret_data, credential_data) FROM stdin;';
  expect(await countsOf(lines(copy, ...rows, '\\.'))).toEqual({ A: 3, C: 3, empty: 1 });
});
