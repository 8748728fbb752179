import { describe, expect, test } from 'vitest';
import { describeCensus } from '../../src/audit/describe.js';
import {
  argon2,
  bcrypt,
  censusOf,
  countsOf,
  insert,
  jsonLines,
  lines,
  many,
  md5,
  refusalOf,
} from './tables.js';

describe('hashes are not taken for the passwords of a plaintext table', () => {
  test.each([
    'reset_token',
    'apiKey',
    'APIKEY',
    'privatekey',
    'passwordreset',
    'magic_link',
    'remember_digest',
    'recovery_code',
    'forgot_password_key',
    'activation_hash',
    'otp_secret',
    'security_answer',
  ])('under the name %s', async (name) => {
    expect(await refusalOf(lines(`id,geheim,${name}`, `1,tulip-88,${bcrypt(1)}`))).toContain('--column');
  });

  test.each([
    ['under a header of no familiar name', lines('nr,geheim,reset_token', `1,tulip-88,${bcrypt(1)}`)],
    ['beside a word for a password', lines('id,clave,extra', `1,tulip-88,${bcrypt(1)}`)],
    ['under the name hash', lines('id,pswd,hash', `1,tulip-88,${bcrypt(1)}`)],
    ['when few rows have one', lines(`1,tulip-1,${bcrypt(1)}`, '2,tulip-2,', '3,tulip-3,')],
    ['when they are the only field', jsonLines({ token: bcrypt(1) }, { token: bcrypt(2) })],
    ['in a list of tokens', jsonLines({ geheim: 'tulip-88', tokens: [{ hash: bcrypt(1) }] })],
  ])('%s', async (_, content) => {
    expect(await refusalOf(content)).toContain('--column');
  });

  test('unless --column asks for them', async () => {
    expect(await countsOf(lines('id,api_key', `1,${bcrypt(1)}`), { column: 'api_key' })).toEqual({ A: 1 });
  });
});

describe('a row with no password in its column is not empty', () => {
  const sound = many(1100, (id) => ({ id, password: bcrypt(id), extra: '' }));
  const csv = (...rows) =>
    lines('id,password,extra', ...[...sound, ...rows].map((row) => Object.values(row)));

  test.each([
    ['MD5', md5(1), { A: 1100, F: 1 }],
    ['DES crypt', 'Xq3kPz0wYfn1I', { A: 1100, D: 1 }],
    ['a sound hash', bcrypt('late'), { A: 1101 }],
  ])('when a column holds %s, however late', async (_, extra, counts) => {
    expect(await countsOf(csv({ id: 0, password: '', extra }))).toEqual(counts);
  });

  test('with --column too, and the report says where the hash was', async () => {
    const census = await censusOf(csv({ id: 0, password: 'NULL', extra: md5(1) }), { column: 'password' });
    expect(census.source.otherColumns).toEqual([{ column: 'extra', rows: 1 }]);
    expect(describeCensus(census)).toContain('Empty there, and read from column "extra": 1 row.');
  });

  test.each([
    ['a new field holds a digest', { old: { sum: md5(1) } }, { F: 1 }],
    ['a list of logins holds one', { identities: [{ provider: 'local', sum: md5(1) }] }, { F: 1 }],
    ['a word for a password holds plaintext', { pswd: 'tulip-88' }, { unknown: 1 }],
    ['a word for a hash holds something else', { old_hash: 'tulip-88' }, { unknown: 1 }],
    ['a field holds a scheme with no reader', { extra: `$own$${md5(1)}` }, { unknown: 1 }],
    ['one field is sound and another is not', { one: argon2(1), two: md5(1) }, { F: 1 }],
  ])('when %s', async (_, late, counts) => {
    expect(await countsOf(jsonLines(...sound, late))).toEqual({ A: 1100, ...counts });
  });

  test('but is so when its digests are ids, avatars and tokens, and its name has 13 letters', async () => {
    const header = 'uuid,name,password,avatar,reset_token';
    const rows = [`${md5(1)},Ann,${bcrypt(1)},,`, `${md5(2)},Christodoulos,,${md5(3)},${bcrypt(2)}`];
    expect(await countsOf(lines(header, ...rows))).toEqual({ A: 1, empty: 1 });
  });
});

test("a Meteor user with both fields is graded by the weaker, and a late one's field is read", async () => {
  const user = (password) => ({ services: { password } });
  const users = [...many(1100, (id) => user({ bcrypt: bcrypt(id) })), user({ argon2: argon2(1) })];
  const both = user({ argon2: argon2(2), bcrypt: bcrypt('old', '08') });
  expect(await countsOf(jsonLines(...users, both))).toEqual({ A: 1101, B: 1 });
});

describe('one table is not passed in place of another', () => {
  const admins = insert('admins', 'id, password', 1, bcrypt(1));

  test.each([
    ['one has a word for a password', admins + insert('users', 'id, clave', 1, 'tulip-88')],
    ['one has digests under any name', admins + insert('users', 'id, sum', 1, md5(1))],
    ['one has no column names', admins + insert('users', '', 1, 'tulip-88')],
    [
      'only one is of people',
      insert('shares', 'password', bcrypt(1)) + insert('users', 'geheim', 'tulip-88'),
    ],
    ['one is inside the other', jsonLines({ password: bcrypt(1) }, { before: [{ sum: md5(1) }] })],
    [
      'one has its first password late',
      JSON.stringify({
        admins: [{ password: bcrypt(1) }],
        shoppers: [...many(1100, (id) => ({ id, plan: 'free' })), { password: 'tulip-88' }],
      }),
    ],
  ])('when %s', async (_, content) => {
    expect(await refusalOf(content)).toMatch(/More than one table.*--table/);
  });

  test('when only a table of tokens has hashes', async () => {
    const dump = insert('users', 'id, geheim', 1, 'tulip-88') + insert('api_keys', 'hash', bcrypt(1));
    expect(await refusalOf(dump)).toMatch(/No table has a password column.*"users" and "api_keys"/);
  });

  test('and --table chooses by the end of a name, in any case', async () => {
    const dump = admins + insert('a.users', 'password', md5(1)) + insert('b.users', 'password', bcrypt(2));
    expect(await countsOf(dump, { table: 'ADMINS' })).toEqual({ A: 1 });
    expect(await countsOf(dump, { table: 'a.users' })).toEqual({ F: 1 });
    expect(await refusalOf(dump, { table: 'users' })).toContain('"a.users" and "b.users"');
    expect(await refusalOf(dump, { table: 'staff' })).toMatch(/No table with rows matches.*"admins"/);
    expect(await refusalOf(lines(bcrypt(1)), { table: 'users' })).toContain('Leave out --table');
  });
});

test.each([
  { ann: bcrypt(1), bob: 'Walnut-harbour-41!' },
  { site: { ann: bcrypt(1), bob: 'Walnut-harbour-41!', more: { theme: 'dark' } } },
])('one hash under a name does not speak for the plaintext beside it, case %#', async (users) => {
  expect(await refusalOf(JSON.stringify(users))).toContain('under their names');
});
