import { describe, expect, test } from 'vitest';
import { argon2, bcrypt, censusOf, countsOf, hex, jsonLines, lines, many, md5, refusalOf } from './tables.js';

describe('a nested field is judged by its own name', () => {
  test.each([
    { encoding: 'utf8' },
    { position: 'prefix' },
    { identifiers: ['ann@shop.example', md5(7)] },
    { id: md5(8), provider: 'local', status: 'unset', updated_by: 'admin' },
  ])('so %j under "password" is none, beside a hash or without one', async (beside) => {
    const users = [{ password: { ...beside, hash: bcrypt(1) } }, { password: beside }];
    expect(await countsOf(jsonLines(...users))).toEqual({ A: 1, empty: 1 });
  });

  test.each(['plain', 'value', 'geheim'])(
    'but text under password.%s does not leave a row empty',
    async (name) => {
      const users = [{ password: { hash: bcrypt(1) } }, { password: { [name]: 'tulip-88' } }];
      expect(await countsOf(jsonLines(...users))).toEqual({ A: 1, unknown: 1 });
    },
  );

  test('and a password is one under any parent', async () => {
    expect(await countsOf(jsonLines({ account_type: { password: 'tulip-88' } }, {}))).toEqual({
      unknown: 1,
      empty: 1,
    });
  });

  test.each(['password_encoding', 'password_salt_position', 'password_identifier', 'password_id'])(
    'and the column %s is not offered',
    async (name) => {
      expect(await countsOf(lines(`id,password,${name}`, `1,${bcrypt(1)},plain`))).toEqual({ A: 1 });
    },
  );
});

describe('where users have their hash in one of two fields', () => {
  const auth0 = (hash, more) => ({ custom_password_hash: { hash, ...more } });
  const kratos = (config) => ({ credentials: { password: { identifiers: ['ann'], config } } });

  test.each([
    ['Auth0', [{ password_hash: bcrypt(1) }, auth0({ value: md5(1), encoding: 'hex' })], { A: 1, F: 1 }],
    [
      'Kratos',
      [kratos({ hashed_password: bcrypt(1) }), kratos({ password: 'tulip-88' })],
      { A: 1, unknown: 1 },
    ],
    ['a text and an object', [{ password: bcrypt(1) }, { password: { hash: md5(1) } }], { A: 1, F: 1 }],
    [
      'a field of no telling name',
      [{ password: bcrypt(1) }, { blob: argon2(1) }, { blob: 'tulip-88' }],
      { A: 2, unknown: 1 },
    ],
    [
      'a late field',
      [...many(1100, (id) => ({ password: bcrypt(id) })), { passwd: md5(1) }],
      { A: 1100, F: 1 },
    ],
  ])('both count, with %s', async (_, users, counts) => {
    expect(await countsOf(jsonLines(...users))).toEqual(counts);
  });

  const rows = many(1100, (id) => (id % 3 ? `${id},,${bcrypt(id)}` : `${id},${argon2(id)},`));

  test('the report names both columns', async () => {
    expect((await censusOf(lines('id,old_password,password', ...rows))).source).toMatchObject({
      column: 'password',
      otherColumns: [{ column: 'old_password', rows: 367 }],
    });
  });

  test('a late row that has both makes it ask', async () => {
    const table = lines('id,old_password,password', ...rows, `0,${md5(1)},${bcrypt('last')}`);
    expect(await refusalOf(table)).toMatch(/"password" \(column 3\) and "old_password" \(column 2\)/);
  });

  const salt = { value: hex('salt', 16), encoding: 'hex' };
  test.each([
    [
      'an HMAC',
      auth0({ value: hex(1, 32), digest: 'sha256', key: { value: 'abc' } }, { algorithm: 'hmac' }),
      'F',
    ],
    ['scrypt with no cost', auth0({ value: hex(1, 32) }, { algorithm: 'scrypt', salt }), 'unknown'],
    [
      'scrypt',
      auth0(
        { value: hex(1, 32) },
        { algorithm: 'scrypt', salt, cost: 131_072, blockSize: 8, parallelization: 1 },
      ),
      'A',
    ],
  ])("Auth0's parts are joined for %s", async (_, user, grade) => {
    expect(await countsOf(jsonLines(user, { email: 'bob@shop.example' }))).toEqual({ [grade]: 1, empty: 1 });
  });
});
