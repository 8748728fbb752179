import { describe, expect, test } from 'vitest';
import { argon2, bcrypt, censusOf, countsOf, fixture, hex, jsonLines, lines, many, md5 } from './tables.js';

const USERS = [
  { id: 1, password: bcrypt(1), emails: [{ address: 'a' }] },
  { id: 2, password: md5(2) },
  { id: 3 },
];

describe('JSON', () => {
  test.each([
    ["under DBeaver's query", { 'SELECT * FROM users': USERS }],
    ['beside other lists', { orders: [{ id: 1 }], result: { page: 1, items: USERS }, tags: ['a'] }],
    ['in each of several realms', [{ users: USERS.slice(0, 1) }, { users: USERS.slice(1) }]],
    ['under a name that lists in a row have too', { credentials: USERS }],
    ['in a list of lists', [USERS]],
    ['after a null', { users: [null, ...USERS] }],
  ])('has its users found %s', async (_, document) => {
    for (const indent of [0, 2]) {
      expect(await countsOf(JSON.stringify(document, null, indent))).toEqual({ A: 1, F: 1, empty: 1 });
    }
  });

  test('may have a page of users, or one as a list, on each line', async () => {
    expect(await countsOf(jsonLines({ data: [USERS[0]] }, { data: [USERS[1]] }))).toEqual({ A: 1, F: 1 });
    expect(await countsOf(jsonLines([1, bcrypt(1)], [2, bcrypt(2)]))).toEqual({ A: 2 });
  });

  test('streams a wrapped list of more than 1 MiB, and notices when it is cut', async () => {
    const text = JSON.stringify({
      data: { users: many(1100, (id) => ({ note: 'x'.repeat(999), password: bcrypt(id) })) },
    });
    expect(await countsOf(text)).toEqual({ A: 1100 });
    expect(await countsOf(text.slice(0, -3))).toEqual({ A: 1100, broken: 1 });
  });

  test('lets --column name a field of the outer rows, or count within a list', async () => {
    const text = jsonLines(...[1, 2].map((id) => ({ password: bcrypt(id), past: [{ password: md5(id) }] })));
    expect(await countsOf(text, { column: 'password' })).toEqual({ A: 2 });
    expect(await countsOf(text, { column: 'past.1.password' })).toEqual({ F: 2 });
    expect(await countsOf(text, { table: 'past' })).toEqual({ F: 2 });
  });

  test("from Firebase has no cost, and its users' ids are no hashes", async () => {
    const users = [
      { localId: md5(1), passwordHash: btoa(hex(1, 32)), salt: 'iDkSRc/XJ/Doqg==' },
      { localId: md5(2) },
    ];
    expect(await censusOf(JSON.stringify({ users }))).toMatchObject({
      grades: { unknown: 1, F: 0 },
      empty: 1,
      source: { saltColumn: 'salt' },
    });
  });
});

test.each([
  ['comments and a group', lines('# staff', `ann:${bcrypt(1)}:admins`, '', `bob:${md5(2)}`), { A: 1, F: 1 }],
  [
    '/etc/shadow',
    lines('bin:*:1:0:9:7:::', 'lp:!:1::::::', `ann:!${bcrypt(1)}:1:0:9:7:::`),
    { A: 1, empty: 2 },
  ],
  ["Dovecot's fields", lines(`ann@shop.example:{ARGON2ID}${argon2(1)}:1000:1000::/home/ann`), { A: 1 }],
  ['htdigest', lines(`ann:Staff only:${md5(1)}`, `bob:Staff only:${md5(2)}`), { F: 2 }],
  ['a header', lines('username:password', `ann:${bcrypt(1)}`), { A: 1 }],
  ['an account that looks like one', lines('admin:password', `ann:${bcrypt(1)}`), { A: 1, unknown: 1 }],
  ['a line with no colon', lines(`ann:${bcrypt(1)}`, 'tulip-88', `bob:${bcrypt(2)}`), { A: 2, broken: 1 }],
  ['colons in the hash', lines(`ann:pbkdf2:sha256:600000$${hex(1, 8)}$${hex(1, 32)}`), { A: 1 }],
  ['a salt', lines(`ann:${hex(1, 32)}:${hex(2, 8)}`, `bob:${hex(3, 32)}:${hex(4, 8)}`), { unknown: 2 }],
  ['no user names', lines(`${md5(1)}:salt`, `${md5(2)}:salt`), { F: 2 }],
])('colon-separated lines are read with %s', async (_, content, counts) => {
  expect(await countsOf(content)).toEqual(counts);
});

test.each([
  ["ldapsearch's result", 'search: 2\nresult: 0 Success', { A: 1 }],
  ['a search that hit its limit', 'search: 2\nresult: 4 Size limit exceeded', { A: 1, broken: 1 }],
  ['a password in another file', 'dn: uid=b\nuserPassword:< file:///b', { A: 1, broken: 1 }],
  [
    'a change',
    'dn: uid=b\nchangetype: modify\nreplace: userPassword\nUSERPASSWORD;x: a\n-',
    { A: 1, unknown: 1 },
  ],
  ['a group', 'dn: cn=staff\nobjectClass: groupOfNames\nmember: uid=a', { A: 1 }],
])('LDIF is read with %s', async (_, rest, counts) => {
  const first = `# extended LDIF\n\nversion: 1\ndn: uid=a\nuserPassword: {CRYPT}${bcrypt(1)}\n`;
  expect(await countsOf(lines(first, rest))).toEqual(counts);
});

test.each([
  [
    "sqlcmd's padded columns",
    [
      "Changed database context to 'shop'.",
      'Id  Name      PasswordHash'.padEnd(74),
      `--- --------- ${'-'.repeat(60)}`,
      `  1 Ann Smith ${bcrypt(1)}`,
      `  2           ${bcrypt(2)}`,
    ],
  ],
  ['sqlcmd -W', ['Id PasswordHash', '-- ------------', `1 ${bcrypt(1)}`, `200 ${bcrypt(2)}`]],
  ['sqlcmd -s with a tab', ['Id\tPasswordHash', '--\t------------', `1\t${bcrypt(1)}`, `2\t${bcrypt(2)}`]],
  ['a single column', ['PasswordHash', '------------', bcrypt(1), bcrypt(2)]],
  ['sqlcmd -h -1', [bcrypt(1), bcrypt(2)]],
])('the remarks around %s are no rows', async (_, rows) => {
  const footer = ['', '(2 rows affected)', '', 'Completion time: 2026-03-01T10:00:00.0000000+01:00'];
  expect(await countsOf(lines(...rows, ...footer))).toEqual({ A: 2 });
});

test.each([
  ['times', lines(`10:00:00,${bcrypt(1)}`, `10:00:01,${bcrypt(2)}`), { A: 2 }],
  ['ids', lines('id,password', 'auth0:1,tulip-1', 'auth0:2,tulip-2', 'auth0:3,'), { unknown: 2, empty: 1 }],
])('colons in the %s that a table starts with do not separate its columns', async (_, content, counts) => {
  expect(await countsOf(content)).toEqual(counts);
});

test('the prompts in text that was copied from a terminal are no rows', async () => {
  const table = [' id | password', '----+----', `  1 | ${bcrypt(1)}`, '(1 row)', '', 'Time: 0.4 ms'];
  expect(await countsOf(lines('shop=# select id,password from users;', ...table, 'shop=# '))).toEqual({
    A: 1,
  });
});

describe('a Markdown fence', () => {
  const CSV = lines('id,password', `1,${bcrypt(1)}`, `2,${md5(2)}`, '3,');
  const TABLE = lines(
    '| id | password |',
    '|---|---|',
    `| 1 | ${bcrypt(1)} |`,
    `| 2 | ${md5(2)} |`,
    '| 3 | |',
  );

  test.each([
    ['CSV', `\`\`\`csv\n${CSV}\`\`\`\n`],
    ['CSV, with CRLF and no last line break', `\n\`\`\`\n${CSV}\`\`\``.replaceAll('\n', '\r\n')],
    ['a table under a sentence', `Here are the users:\n\n\`\`\`text\n${TABLE}\`\`\`\n`],
    ['JSON', lines('```json', JSON.stringify(USERS, null, 2), '```')],
    ['JSON Lines', `~~~\n${jsonLines(...USERS)}~~~\n`],
    ['a list', lines('````', bcrypt(1), md5(2), 'NULL', '````')],
  ])('is no row around %s', async (_, content) => {
    expect(await countsOf(content, { chunkSize: 7 })).toEqual({ A: 1, F: 1, empty: 1 });
  });

  test('leaves rows their line numbers', async () => {
    expect((await censusOf(`\`\`\`\n${CSV}\`\`\`\n`)).findings[0].first).toEqual([{ row: 2, line: 4 }]);
  });

  test('hides nothing outside it, and may be a password when it is never closed', async () => {
    expect(await countsOf(lines('```', bcrypt(1), '```', 'tulip-88'))).toEqual({ A: 1, unknown: 1 });
    expect(await countsOf(lines('```', bcrypt(1)))).toEqual({ A: 1, unknown: 1 });
  });
});

test("phpBB's backslashes may be doubled, as mysql -B and COPY print them", async () => {
  const row = fixture('cases/phpbb-users.csv').toString().replaceAll(',', '\t').replaceAll('\\', '\\\\');
  expect(await countsOf(row)).toEqual({ A: 2, empty: 1 });
});
