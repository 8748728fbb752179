import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { bcrypt, censusOf, countsOf, fixture, lines, many, md5, problem, refusalOf } from './tables.js';

const USERS = [{ id: 1, password: bcrypt(1), groups: ['staff'] }, { id: 2, password: md5(2) }, { id: 3 }];
const KEYED = Object.fromEntries(USERS.map((user) => [`user${user.id}@shop.example`, user]));

test.each([
  ['a list', stringify(USERS)],
  ['a list under a name', `# Staff\n---\n${stringify({ version: 1, auth: { users: USERS } })}`],
  ['users under their names', stringify({ users: KEYED })],
  ['such users at the top', stringify(KEYED)],
  ['such users under any name', stringify({ realm: { local: KEYED } })],
  ['hashes under names', stringify({ basic_auth_users: { ann: bcrypt(1), bob: md5(2), cy: null } })],
  ['a list of hashes', stringify([bcrypt(1), md5(2), ''])],
  ['users in braces', lines('users:', ...USERS.map((user) => `  - ${JSON.stringify(user)}`))],
  [
    'CRLF and blank lines',
    stringify({ users: KEYED })
      .replace(/\n(?= {2}user)/g, '\n\n')
      .replaceAll('\n', '\r\n'),
  ],
  ['a fence', `\`\`\`yaml\n${stringify(USERS)}\`\`\`\n`],
  [
    'folded text, an alias and a merge',
    lines(
      '- password: >-',
      `    ${bcrypt(1)}`,
      `  smtp: &old { password: ${md5(2)} }`,
      '- <<: *old',
      '- password: ~',
    ),
  ],
])('YAML is read with %s', async (_, content) => {
  expect(await countsOf(content)).toEqual({ A: 1, F: 1, empty: 1 });
});

test('a row is named by its line, and no user by name', async () => {
  const census = await censusOf(stringify({ users: KEYED }));
  expect(census.source).toMatchObject({ format: 'YAML', table: 'users', column: 'password' });
  expect(problem(census, 'fast-hash').first).toEqual([{ row: 2, line: 7 }]);
  expect(JSON.stringify(census)).not.toContain('shop.example');
});

test('each group of users is a table', async () => {
  const { tables } = await censusOf(stringify({ admins: { root: { password: md5(1) } }, users: KEYED }));
  expect(tables.map(({ table, total }) => [table, total])).toEqual([
    ['admins', 1],
    ['users', 3],
  ]);
});

test.each(['123456', 'true', '.inf', '2026-03-01'])(
  'the password %s is no less plaintext for its type',
  async (text) => {
    expect(await countsOf(lines(`- password: ${bcrypt(1)}`, `- password: ${text}`))).toEqual({
      A: 1,
      unknown: 1,
    });
  },
);

test('a user whose password has parts is one row', async () => {
  const users = { ann: { password: { hash: bcrypt(1) } }, bob: { password: { hash: md5(1) } } };
  expect(await countsOf(stringify({ users }))).toEqual({ A: 1, F: 1 });
});

test.each([
  { ann: bcrypt(1), bob: 'tulip-88' },
  { passwords: { ann: bcrypt(1), bob: 'tulip-88' } },
  { port: 1, realm: { ann: bcrypt(1), bob: 'tulip-88' }, mail: { api_token: bcrypt(2) } },
  { users: { ann: { password: bcrypt(1) }, bob: 'tulip-88' } },
])('plaintext under one name is not hidden by a hash under another (%#)', async (document) => {
  expect(await countsOf(stringify(document))).toEqual({ A: 1, unknown: 1 });
});

const first = `users:\n  ann:\n    password: ${bcrypt(1)}\n`;
const bomb = many(9, (level) => `l${level + 1}: &l${level + 1} [${many(9, () => `*l${level}`)}]`);

test.each([
  ['an open quote', `${first}  bob:\n    password: "tulip-88\n`, /line \d/],
  ['a user twice', `${first}  ann:\n    password: tulip-88\n`, /line 4/],
  ['a password that reads as a tag', `${first}  bob:\n    password: !tulip-88\n`, /line 5/],
  ['a password that reads as an alias', `${first}  bob:\n    password: *tulip-88\n`, /alias/],
  ['a second document', `${first}---\n${first.replace(bcrypt(1), 'tulip-88')}`, /line 4/],
  ['aliases that multiply', lines('l0: &l0 [tulip]', ...bomb), /alias/],
  ['an alias inside itself', 'users: &a\n  - friends: *a\n', /alias|deep/],
  [
    'a long alias used often',
    lines(`a: &a ${'x'.repeat(100_000)}`, `b: [${many(500, () => '*a')}]`),
    /16 MiB/,
  ],
  [
    'users among other keys',
    lines('port: 1', 'ann:', `  password: ${bcrypt(1)}`, 'bob:', '  password: tulip-88'),
    /other keys/,
  ],
  ['deep nesting', `users: ${'['.repeat(20_000)}${']'.repeat(20_000)}\n`, /deep/],
  ['too many users', lines(...many(15_000, (id) => `- password: ${bcrypt(id)}`)), /over 1 MiB.*JSON/],
])('YAML with %s is refused, and not quoted', async (_, content, reason) => {
  const message = await refusalOf(content);
  expect(message).toMatch(reason);
  expect(message).toContain('YAML');
  expect(message).not.toContain('tulip');
});

test('a title with a colon does not make a table YAML', async () => {
  expect((await censusOf(`Exported: 1 March\n\n${fixture('psql.csv')}`)).source.format).toBe('CSV');
});
