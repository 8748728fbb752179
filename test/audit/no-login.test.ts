import { describe, expect, test } from 'vitest';
import { describeCensus } from '../../src/audit/describe.js';
import { judge } from '../../src/audit/verdict.js';
import { bcrypt, censusOf, countsOf, fixture, hex, insert, lines, md5, problem } from './tables.js';

describe("a product's mark for no password", () => {
  test.each([
    'not cached',
    'restored',
    '*NO-PASSWORD*',
    '{CRYPT}!',
    '{SASL}ann@SHOP.EXAMPLE',
    '*THISISNOTAVALIDPASSWORDTHATCANBEUSEDHERE',
  ])('%s is empty, and no shared password', async (mark) => {
    const census = await censusOf(lines('id,password', `1,${bcrypt(1)}`, `2,${mark}`, `3,${mark}`));
    expect(census).toMatchObject({ total: 3, empty: 2, findings: [] });
  });

  test('is the whole cell', async () => {
    expect(await countsOf(lines('id,password', '1,not cached 88', '2,Restored'))).toEqual({ unknown: 2 });
  });

  test('may be the name of a column', async () => {
    expect(await countsOf(lines('id,restored,password', `1,0,${bcrypt(1)}`))).toEqual({ A: 1 });
  });
});

describe('a row that is marked as encrypted', () => {
  const SECRET = `gAAAAAB${btoa(hex(1, 40))}`;
  const frappe = (...rows) =>
    lines('doctype,name,fieldname,password,encrypted', `User,ann,password,${bcrypt(1)},0`, ...rows);

  test('is left out of the total, and both the report and the verdict say so', async () => {
    const census = await censusOf(fixture('cases/frappe-auth.sql'));
    expect(census).toMatchObject({ total: 2, leftOut: 2 });
    expect(problem(census, 'low-cost').first.map(({ row }) => row)).toEqual([3, 4]);
    expect(describeCensus(census).join('\n')).toMatch(/Left out: 2 rows marked as encrypted/);
    expect(judge(census, 'C')).toMatchObject({
      outcome: 'passed',
      reason: expect.stringMatching(/2 rows marked as encrypted/),
    });
  });

  test.each([
    frappe(`LDAP Settings,LDAP Settings,password,${SECRET},1`),
    frappe(`User,ann,api_secret,${btoa(hex(1, 16))},1`),
    lines('id,kind,password,is_encrypted', `1,login,${bcrypt(1)},f`, `2,smtp,${SECRET},t`),
  ])('is left out when it says what else it is for (%#)', async (table) => {
    expect(await countsOf(table)).toEqual({ A: 1, leftOut: 1 });
  });

  test.each([
    ["is a user's password", frappe(`User,bob,password,${SECRET},1`)],
    ['is the password of another kind of person', frappe(`Student,bob,password,${SECRET},1`)],
    ['is that of a user of a service', frappe(`API User,bob,password,${SECRET},1`)],
    ['has a name like a service', frappe(`User,smtp,password,${SECRET},1`)],
    ['says nothing else', lines('id,password,encrypted', `1,${bcrypt(1)},0`, `2,${SECRET},1`)],
    [
      'has a user name',
      lines('username,type,password,encrypted', `a,web,${bcrypt(1)},0`, `b,api,${SECRET},1`),
    ],
    [
      'is in a table of people',
      insert('users', 'type, password, encrypted', 'web', bcrypt(1), 0) +
        insert('users', 'type, password, encrypted', 'api', SECRET, 1),
    ],
  ])('is unknown when it %s', async (_, table) => {
    expect(await countsOf(table)).toEqual({ A: 1, unknown: 1 });
  });

  test('is unknown when the table holds nothing else', async () => {
    const rows = [`Email Account,password,${SECRET},1`, 'User,password,,0'];
    expect(await countsOf(lines('doctype,fieldname,password,encrypted', ...rows))).toEqual({
      unknown: 1,
      empty: 1,
    });
  });

  test('is graded when it holds a hash after all', async () => {
    expect(await countsOf(frappe(`Webhook,a,secret,{MD5}${md5(1)},1`))).toEqual({ A: 1, F: 1 });
  });

  test("is needed: a service's secret without the mark is unknown", async () => {
    expect(await countsOf(frappe('Email Account,Support,password,tulip-88,0'))).toEqual({ A: 1, unknown: 1 });
  });
});

describe('an SQL call in place of a password', () => {
  test('is said to be one, with no advice for plaintext and none of its text', async () => {
    const census = await censusOf(fixture('cases/supabase-crypt.sql'));
    expect(census.findings).toMatchObject([
      { code: 'sql-call', count: 1, message: expect.stringContaining('call') },
    ]);
    expect(JSON.stringify(census)).not.toContain('lantern');
  });

  test.each(["MD5('tulip-88')", "SHA2(CONCAT('a', 'b'), 256)", '@hash', 'DEFAULT'])(
    '%s twice is no repeated hash',
    async (call) => {
      const census = await censusOf(`INSERT INTO users (password) VALUES (${call}), (${call});`);
      expect(census).toMatchObject({ grades: { unknown: 2 }, findings: [{ code: 'sql-call', count: 2 }] });
    },
  );
});
