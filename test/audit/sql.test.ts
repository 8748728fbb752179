import { describe, expect, test } from 'vitest';
import { bcrypt, censusOf, countsOf, fixture, lines, md5, problem, refusalOf } from './tables.js';

const INSERT = 'INSERT INTO users (id, password) VALUES';
const asHex = (text, encoding = 'utf8') => Buffer.from(text, encoding).toString('hex');

test.each([
  [
    "SQL Server's script wizard",
    Buffer.from(
      `\ufeff${lines(
        'USE [shop]',
        'GO',
        '/****** Object:  Table [dbo].[Users] ******/',
        'CREATE TABLE [dbo].[Users]([Id] [int] IDENTITY(1,1) NOT NULL, [PasswordHash] [nvarchar](max) NULL) ON [PRIMARY]',
        'GO',
        'SET IDENTITY_INSERT [dbo].[Users] ON ',
        `INSERT [dbo].[Users] ([Id], [2FA], [PasswordHash], [At]) VALUES (1, N'C:\\', N'${bcrypt(1)}', CAST(N'2026-03-01' AS Date))`,
        `INSERT [dbo].[Users] ([Id], [PasswordHash]) VALUES (-2, 0x${asHex(md5(2), 'utf16le')})`,
        'GO',
        "print 'Processed 100 total records'",
        'INSERT [dbo].[Users] ([Id], [PasswordHash]) VALUES (3, NULL)',
        'SET IDENTITY_INSERT [dbo].[Users] OFF',
        'GO',
        'CREATE PROCEDURE [dbo].[Add] @hash nvarchar(99) AS',
        'SET NOCOUNT ON;',
        'INSERT INTO [dbo].[Users] (PasswordHash) VALUES (@hash)',
        'GO',
      ).replaceAll('\n', '\r\n')}`,
      'utf16le',
    ),
  ],
  [
    'Adminer, for MySQL',
    lines(
      '-- Adminer 4.8.1 MySQL 8.0.36 dump',
      'SET NAMES utf8;',
      'INSERT INTO `users` (`name`, `password`) VALUES',
      `('O\\'Neil',\t'${bcrypt(1)}'),`,
      `('',\tUNHEX('${md5(2)}')),`,
      '(NULL,\tNULL)',
      'ON DUPLICATE KEY UPDATE `name` = VALUES(`name`);',
    ),
  ],
  [
    'Adminer, for PostgreSQL',
    lines(
      '-- Adminer 4.8.1 PostgreSQL 15.6 dump',
      '\\connect "shop";',
      'INSERT INTO "users" ("name", "password") VALUES',
      `('C:\\',\t'${bcrypt(1)}'::text),`,
      `(E'O\\'Neil',\t'\\x${md5(2)}'),`,
      "(ARRAY[ARRAY['a', 'b']],\t'');",
    ),
  ],
  [
    'phpMyAdmin, with a trigger',
    lines(
      '-- phpMyAdmin SQL Dump',
      'DELIMITER $$',
      'CREATE TRIGGER `copy` AFTER INSERT ON `orders` FOR EACH ROW BEGIN',
      `${INSERT} (9, 'a');`,
      'END$$',
      'DELIMITER ;',
      `${INSERT} (1, _binary '${bcrypt(1)}'), (2, "${md5(2)}"), (3, NULL);`,
    ),
  ],
])('a dump in the style of %s is read', async (_, dump) => {
  expect(await countsOf(dump)).toEqual({ A: 1, F: 1, empty: 1 });
});

describe('what only a database could work out does not pass', () => {
  test.each([
    [`${INSERT} (2, MD5('tulip-88'));`, 'unknown'],
    [`${INSERT} (2, crypt('${bcrypt(2)}'));`, 'unknown'],
    [`${INSERT} (2, '${bcrypt(2)}' || 'x');`, 'unknown'],
    [`${INSERT} (2, DEFAULT);`, 'unknown'],
    [`${INSERT} (2);`, 'broken'],
    ["INSERT INTO users SET password = 'tulip-88';", 'broken'],
    ['INSERT INTO users SELECT * FROM staff;', 'broken'],
    ["UPDATE users SET password = 'tulip-88';", 'broken'],
    ["COPY users FROM '/backup/users.csv';", 'broken'],
    ["LOAD DATA INFILE 'users.csv' INTO TABLE users;", 'broken'],
    ['INSERT INTO use', 'broken'],
    ["INSERT [users (password) VALUES ('tulip-88');", 'broken'],
    ['\\i more-users.sql', 'broken'],
  ])('%s', async (statement, count) => {
    expect(await countsOf(lines(`${INSERT} (1, '${bcrypt(1)}');`, statement))).toEqual({ A: 1, [count]: 1 });
  });
});

test.each([
  ['mariadb-dump.sql', 'UNLOCK TABLES'],
  ['pg_dump.sql', '\\.\n'],
  ['pg_dump-inserts.sql', 'INSERT INTO public.users'],
  ['sqlite3-dump.sql', 'INSERT INTO users VALUES(16'],
])('%s has a broken row when it is cut before its last %j', async (name, mark) => {
  const dump = fixture(`shop/${name}`).toString();
  expect((await censusOf(dump.slice(0, dump.lastIndexOf(mark)))).broken).toBe(1);
});

test('a row is named by its own line', async () => {
  const dump = lines('/* two', 'lines */', INSERT, `('a\nb', '${bcrypt(1)}'),`, `(2, '${md5(2)}');`);
  expect(problem(await censusOf(dump), 'fast-hash').first).toEqual([{ row: 2, line: 6 }]);
});

test.each([
  ['a string', `INSERT INTO \`files\` VALUES ('${"ab\\'\\\\c''".repeat(300_000)}');`],
  ['hex', `INSERT INTO files VALUES (0x${'ab'.repeat(1_200_000)});`],
  ['a row of COPY', `COPY files (body) FROM stdin;\n${'ab'.repeat(1_200_000)}\n\\.`],
])('%s over 1 MiB in another table is refused, and --table gets past it', async (_, large) => {
  const dump = lines(large, `${INSERT} (1, '${md5(1)}');`);
  expect(await refusalOf(dump)).toMatch(/over 1 MiB.*--table/);
  expect(await countsOf(dump, { table: 'users' })).toEqual({ F: 1 });
});

test('a dump of the schema alone is refused', async () => {
  expect(await refusalOf('CREATE TABLE users (password text);')).toContain('holds no rows');
});

test("a user's text cannot choose the dialect, and so hide the rows after it", async () => {
  const note = "'\n/*!40101\nGO\nC:\\'";
  const routine = 'CREATE FUNCTION one() RETURNS int RETURN 1;';
  const dump = lines(`${INSERT} (${note}, '${bcrypt(1)}');`, routine, `${INSERT} ('', '${md5(2)}');`);
  expect(await countsOf(dump)).toEqual({ A: 1, F: 1 });
});

test('an INSERT in the middle of a line is read', async () => {
  const dump = lines(
    `${INSERT} (1, '${bcrypt(1)}');`,
    `IF NOT EXISTS (SELECT 1) ${INSERT} (2, '${md5(2)}');`,
  );
  expect(await countsOf(dump)).toEqual({ A: 1, F: 1 });
});
