import { describe, expect, test } from 'vitest';
import { bcrypt, censusOf, countsOf, jsonLines, lines, md5, refusalOf } from './tables.js';

describe('the password column', () => {
  test.each([
    'password',
    'PasswordHash',
    'encrypted_password',
    'password_digest',
    'user_pass',
    'Contraseña',
    'PWD',
  ])('is found by the name %s, even if it holds plaintext', async (name) => {
    const census = await censusOf(lines(`id,${name},api_key`, `1,tulip-88,${md5(1)}`));
    expect(census).toMatchObject({ total: 1, grades: { unknown: 1 }, source: { column: name } });
  });

  test.each([
    ['under any name', lines('id,blob', `1,${bcrypt(1)}`), { A: 1 }],
    ['under labels that mean nothing', lines('a,b', `1,${bcrypt(1)}`), { A: 1 }],
    ['with no header', lines(`1,${bcrypt(1)},free`), { A: 1 }],
    ['when it holds bare digests', lines(`1,${md5(1)}`, `2,${md5(2)}`), { F: 2 }],
  ])('is found by its content %s', async (_, content, counts) => {
    expect(await countsOf(content)).toEqual(counts);
  });

  test('is not confused with columns about the password', async () => {
    const header =
      'password_salt,reset_password_token,password,password_changed_at,temporary_password,EmailVerified';
    expect(await countsOf(lines(header, `${md5(1)},${md5(2)},${bcrypt(1)},2026-03-01,0,1`))).toEqual({
      A: 1,
    });
  });

  test.each(['legacy', 'LEGACY', '3'])('can be chosen with --column %s', async (column) => {
    expect(await countsOf(lines('id,password,legacy', `1,${bcrypt(1)},${md5(1)}`), { column })).toEqual({
      F: 1,
    });
  });

  test('can be chosen by a name that nothing else marks as a header', async () => {
    expect(await countsOf(lines('blob', bcrypt(1)))).toEqual({ A: 1, unknown: 1 });
    expect(await countsOf(lines('blob', bcrypt(1)), { column: 'blob' })).toEqual({ A: 1 });
  });

  test('can be a field that only the last document has, but not one that none has', async () => {
    const documents = jsonLines(...Array.from({ length: 1200 }, (_, id) => ({ id })), {
      local: { pin: md5(1) },
    });
    expect(await countsOf(documents, { column: 'local.pin' })).toEqual({ F: 1, empty: 1200 });
    expect(await refusalOf(documents, { column: 'pin' })).toContain('No field matches');
  });

  test.each(['missing', '0', '3'])('is not guessed when --column %s matches none', async (column) => {
    expect(await refusalOf(lines('id,password', `1,${bcrypt(1)}`), { column })).toMatch(
      /No column matches.* 1 to 2/,
    );
  });
});

describe('two columns that could be the one are both named', () => {
  test.each([
    ['two of hashes', lines('id,first,second', `1,${bcrypt(1)},${bcrypt(2)}`), /"first".* and "second"/],
    ['plaintext beside hashes', lines('password,blob', `tulip-88,${bcrypt(1)}`), /"password".* and "blob"/],
    ['old digests', lines('password,legacy_md5', `${bcrypt(1)},${md5(1)}`), /"password".* and "legacy_md5"/],
    ['one name twice', lines('password,password', `${bcrypt(1)},x`), /column 1.* and .*column 2/],
    ['no header', lines(`1,${bcrypt(1)},${md5(1)}`), /: column 2 and column 3\./],
    ['JSON', jsonLines({ password: bcrypt(1), old_password: md5(1) }), /"password".* and "old_password"/],
  ])('with %s', async (_, content, names) => {
    const message = await refusalOf(content);
    expect(message).toMatch(names);
    expect(message).toContain('--column');
  });

  test('even when the second appears only in the last document', async () => {
    const documents = Array.from({ length: 1200 }, (_, id) => ({ password: bcrypt(id) }));
    expect(
      await refusalOf(jsonLines(...documents, { password: bcrypt('last'), passwd: 'tulip-88' })),
    ).toMatch(/"password".* and "passwd"/);
  });
});

describe('a first row of plaintext is not taken for a header or a title', () => {
  test.each([
    ['in a list', lines('hunter2', bcrypt(1))],
    ['in a list, where it mentions a password', lines('password123', bcrypt(1))],
    ['in a list, where it has spaces', lines('my old password', bcrypt(1))],
    ['in a list, where it is dashes', lines('------', bcrypt(1))],
    ['beside an id', lines('1,password', `2,${bcrypt(1)}`)],
    ['beside an address', lines('one@shop.example,password', `two@shop.example,${bcrypt(1)}`)],
    ['beside a user name', lines('admin,letmein', `one@shop.example,${bcrypt(1)}`)],
    ['beside the one named account among numbers', lines('admin,letmein', `1001,${bcrypt(1)}`)],
    ['beside a way to sign in', lines('admin,email,letmein', `guest,email,${bcrypt(1)}`)],
  ])('%s', async (_, content) => {
    expect(await countsOf(content)).toEqual({ A: 1, unknown: 1 });
  });

  test('in a list whose second password is "password"', async () => {
    expect(await countsOf(lines('hunter2', 'password', bcrypt(1)))).toEqual({ A: 1, unknown: 2 });
  });

  test('and is not quoted when the column cannot be found', async () => {
    const unfound = await refusalOf(lines('admin,hunter2', 'guest,letmein'));
    const ambiguous = await refusalOf(lines('shop,hunter2,letmein', `7,${bcrypt(1)},${bcrypt(2)}`));
    expect(unfound).toContain('--column its number from 1 to 2');
    expect(ambiguous).toContain('column 2 and column 3');
    expect(unfound + ambiguous).not.toMatch(/hunter2|letmein/);
  });
});
