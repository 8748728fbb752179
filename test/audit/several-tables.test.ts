import { describe, expect, test } from 'vitest';
import { describeCensus } from '../../src/audit/describe.js';
import { judge } from '../../src/audit/verdict.js';
import {
  bcrypt,
  censusOf,
  countsIn,
  countsOf,
  fixture,
  insert,
  many,
  md5,
  problem,
  refusalOf,
} from './tables.js';

const ADMINS = insert('admins', 'id, password', 1, md5(1));
const USERS =
  insert('users', 'id, password_hash', 1, bcrypt(1)) + insert('users', 'id, password_hash', 2, '');
const byTable = ({ tables }) => Object.fromEntries(tables.map((each) => [each.table, countsIn(each)]));

describe('with no table named', () => {
  test.each([
    ['a dump', ADMINS + USERS],
    [
      'JSON',
      JSON.stringify({
        admins: [{ password: md5(1) }],
        users: [{ password: bcrypt(1) }, { password: null }],
      }),
    ],
    ['a dump with other tables', insert('files', 'checksum', md5(5)) + ADMINS + USERS],
  ])('each table of logins in %s has its counts, beside the totals', async (_, content) => {
    const census = await censusOf(content);
    expect(byTable(census)).toEqual({ admins: { F: 1 }, users: { A: 1, empty: 1 } });
    expect([census.total, countsIn(census)]).toEqual([3, { A: 1, F: 1, empty: 1 }]);
    expect(judge(census, 'A')).toMatchObject({
      outcome: 'failed',
      reason: expect.stringMatching(/"admins".*"users"/),
    });
  });

  test("PocketBase's superusers are judged with its users", async () => {
    expect(byTable(await censusOf(fixture('cases/pocketbase.db')))).toEqual({
      _superusers: { C: 1 },
      users: { A: 1 },
    });
  });

  test('a table of plaintext is judged too', async () => {
    expect(await countsOf(USERS + insert('staff', 'pwd', 'tulip-88'))).toEqual({
      A: 1,
      empty: 1,
      unknown: 1,
    });
  });

  test.each([
    ['a word for a password', insert('members', 'clave', 'tulip-88')],
    ['two password columns', insert('members', 'password, old_password', bcrypt(3), md5(3))],
    ['a password that may be no login', insert('posts', 'post_password', 'tulip-88')],
  ])('a third table with %s makes it ask', async (_, third) => {
    expect(await refusalOf(ADMINS + USERS + third)).toMatch(/More than one table.*--table/);
  });
});

describe('with tables named', () => {
  test.each([[['admins', 'users']], [['users', 'admins']], [['users', 'ADMINS', 'admins']]])(
    'each of %j is judged once, and no other',
    async (table) => {
      const dump = ADMINS + USERS + insert('staff', 'password', md5(2));
      expect(await countsOf(dump, { table })).toEqual({ A: 1, F: 1, empty: 1 });
    },
  );

  test('one that is not there is an error', async () => {
    expect(await refusalOf(USERS, { table: ['staff', 'users'] })).toMatch(/matches --table "staff"/);
  });

  test('one with no password column is named in the error', async () => {
    const dump = USERS + insert('staff', 'id, geheim', 1, 'tulip-88');
    expect(await refusalOf(dump, { table: ['staff', 'users'] })).toMatch(/"staff".*--column/);
  });

  test('one that holds no password does not pass on the strength of another', async () => {
    const census = await censusOf(USERS + insert('staff', 'password', ''), { table: ['staff', 'users'] });
    expect(judge(census, 'A')).toMatchObject({
      outcome: 'unproven',
      reason: expect.stringContaining('No row of table "staff"'),
    });
  });
});

test('a finding says which table its rows are in', async () => {
  const census = await censusOf(USERS + ADMINS);
  expect(problem(census, 'fast-hash').first).toEqual([{ table: 'admins', row: 1, line: 3 }]);
  expect(describeCensus(census)).toContain('  Row 1 of "admins" (line 3).');
});

test('a scheme that two tables use is listed once, and an account in both shares no salt', async () => {
  const census = await censusOf(USERS + insert('admins', 'password', bcrypt(1)));
  expect(census).toMatchObject({ schemes: [{ algorithm: 'bcrypt', count: 2 }], findings: [] });
});

test('a cut dump passes for none of its tables', async () => {
  const census = await censusOf(`${USERS + insert('admins', 'password', bcrypt(2))}INSERT INTO use`);
  expect(census.tables.map(({ broken }) => broken)).toEqual([1, 1]);
});

test('damage is not copied into a thousand tables without end', async () => {
  const tables = many(1100, (id) => insert(`t${id}`, 'password', bcrypt(id))).join('');
  expect(await refusalOf(tables + '\\i more.sql\n'.repeat(1100))).toContain('damaged in too many places');
});
