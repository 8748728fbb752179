import { stringify } from 'yaml';
import { lines } from './tables.js';

// Each writes rows of { id, note, password } as one tool does, with a table of notes before them where it can.

const standard = (text) => `'${text.replaceAll("'", "''")}'`;
const ESCAPES = { '\n': 'n', '\r': 'r', '\t': 't' };
const escaped = (text, special) => text.replace(special, (found) => `\\${ESCAPES[found] ?? found}`);
const mysql = (text) => `'${escaped(text, /['"\\\n\r]/g)}'`;
const copy = (text) => escaped(text, /[\\\n\r\t]/g);
const tuple = (quote) => (row) => `(${row.id},${quote(row.note)},${quote(row.password)})`;
const oneLine = (text) => text.replace(/[\r\n]/g, ' ');

const ldifLine = (name, value) =>
  (/^[!-9;=-~]*$/.test(value)
    ? `${name}: ${value}`
    : `${name}:: ${Buffer.from(value).toString('base64')}`
  ).replace(/.{30}(?=.)/g, '$&\n ');

/** Formats that mark their own end, so that a cut or a lost quote can be noticed. */
export const CLOSED = {
  mysqldump: (rows) =>
    lines(
      '-- MySQL dump',
      'CREATE TABLE `users` (`id` int, `note` text, `password` text, PRIMARY KEY (`id`), KEY `n` (`note`(9)));',
      `INSERT INTO \`notes\` (\`note\`) VALUES ${rows.map(({ note }) => `(${mysql(note)})`)};`,
      'LOCK TABLES `users` WRITE;',
      `INSERT INTO \`users\` VALUES ${rows.map(tuple(mysql))};`,
      'UNLOCK TABLES;',
    ),
  'pg_dump with COPY': (rows) =>
    lines(
      '-- Dumped by pg_dump',
      "SET client_encoding = 'UTF8';",
      ...rows.map(({ note }) => `COMMENT ON TABLE users IS ${standard(note)};`),
      'COPY public.users (id, note, password) FROM stdin;',
      ...rows.map(({ id, note, password }) => [id, copy(note), copy(password)].join('\t')),
      '\\.',
      '-- PostgreSQL database dump complete',
    ),
  'sqlite3 .dump': (rows) =>
    lines(
      'PRAGMA foreign_keys=OFF;',
      'BEGIN TRANSACTION;',
      'CREATE TABLE users (id, note, password);',
      ...rows.map((row) => `INSERT INTO users VALUES${tuple(standard)(row)};`),
      'COMMIT;',
    ),
  'SQL Server': (rows) =>
    lines(
      'SET IDENTITY_INSERT [users] ON',
      ...rows.map(
        (row) =>
          `INSERT [users] ([id], [note], [password]) VALUES ${tuple((text) => `N${standard(text)}`)(row)}`,
      ),
      'SET IDENTITY_INSERT [users] OFF',
      'GO',
    ),
  'wrapped JSON': (rows) =>
    JSON.stringify({
      notes: rows.map(({ note }) => ({ note })),
      data: { users: rows.map((row) => ({ tags: [{ note: row.note }], ...row })) },
    }),
  'indented JSON': (rows) => JSON.stringify([{ type: 'table', name: 'users', data: rows }], null, 1),
};

export const WRITERS = {
  ...CLOSED,
  YAML: (rows) => stringify({ users: Object.fromEntries(rows.map((row) => [`u${row.id}`, row])) }),
  LDIF: (rows) =>
    lines(
      ...rows.flatMap(({ id, note, password }) => [
        `dn: uid=${id}`,
        `uid: ${id}`,
        ldifLine('description', note),
        ldifLine('userPassword', password),
        '',
      ]),
    ),
  htpasswd: (rows) =>
    lines(...rows.flatMap(({ id, note, password }) => [`u${id}:${password}`, `# ${oneLine(note)}`])),
  'mysql \\G': (rows) =>
    lines(
      ...rows.flatMap(({ id, note, password }) => [
        `***** ${id}. row *****`,
        `    note: ${oneLine(note)}`,
        `password: ${password}`,
      ]),
    ),
  sqlcmd: (rows) =>
    lines(
      `id ${'note'.padEnd(300)} password`,
      `-- ${'-'.repeat(300)} ${'-'.repeat(99)}`,
      ...rows.map(
        ({ id, note, password }) => `${String(id).padStart(2)} ${oneLine(note).padEnd(300)} ${password}`,
      ),
      `(${rows.length} rows affected)`,
    ),
};
