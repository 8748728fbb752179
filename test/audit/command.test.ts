import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, spawnCli } from '../support/cli.js';
import { bcrypt, FIXTURES, lines, many, md5 } from './tables.js';

const SAMPLE = join(FIXTURES, 'psql.csv');
const audit = (input, ...options) => runCli(['audit', '-', ...options], { input });

test('--json prints one value, marked as not recomputed', async () => {
  const { code, stdout, stderr } = await runCli(['audit', SAMPLE, '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    total: 16,
    empty: 3,
    grades: { A: 4, unknown: 1 },
    recomputed: false,
  });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

test('the report has bars, says that grades are read, and tells where to look and what to do', async () => {
  const { stdout } = await runCli(['audit', SAMPLE]);
  expect(stdout).toMatch(/A +4 +25% +█+/);
  expect(stdout).toContain('as read, not recomputed');
  expect(stdout).toMatch(/fast-hash: 2 rows\n.*\n {2}Rows 8, 9 \(lines 10, 11\)\.\n.*Argon2id/);
});

test.each([[[]], [['--json']]])('no part of a cell is printed with the options %j', async (options) => {
  const { stdout, stderr } = await runCli(['audit', SAMPLE, '--min-grade', 'A', ...options]);
  const rows = JSON.parse(readFileSync(join(FIXTURES, 'sqlite3.json'), 'utf8'));
  const parts = rows.flatMap(({ email, password_hash }) => [
    email,
    password_hash?.slice(-8),
    password_hash?.slice(-24, -16),
  ]);
  expect(stdout).toContain('unknown-format');
  expect(parts.filter((part) => part && (stdout + stderr).includes(part))).toEqual([]);
});

test.each([
  [0, 'passed', lines(bcrypt(1))],
  [1, 'failed', lines(bcrypt(1), md5(2))],
  [3, 'unproven', lines(bcrypt(1), 'tulip-88')],
])('--min-grade exits with %i when the table is %s', async (status, outcome, input) => {
  const { code, stdout } = await audit(input, '--min-grade', 'b', '--json');
  expect([code, JSON.parse(stdout).outcome]).toEqual([status, outcome]);
});

test.each([
  ['a missing file', ['tulip-88'], /no such file/],
  ['a folder', [FIXTURES], /folder/],
  ['a workbook', [join(FIXTURES, 'libreoffice.xlsx')], /as CSV/],
  ['a column that is not there', [SAMPLE, '--column', 'pin'], /No column matches/],
  ['a second column', [SAMPLE, '--column', 'email', '--column', 'password_hash'], /--column once/],
  ['a grade that does not exist', [SAMPLE, '--min-grade', 'E'], /A grade is one of/],
])('%s is wrong usage', async (_, args, message) => {
  const { code, stdout, stderr } = await runCli(['audit', ...args]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('tulip');
});

test("a column's name cannot control the terminal", async () => {
  const name = 'x\x1b[2J\x9b\u202e';
  const one = lines(`id,${name}`, `1,${bcrypt(1)}`);
  const [text, json, refusal] = await Promise.all([
    audit(one),
    audit(one, '--json'),
    audit(lines(`password,${name}`, `${bcrypt(1)},${bcrypt(2)}`)),
  ]);
  expect(text.stdout).toContain('x\\x1b[2J');
  expect(refusal.stderr).toContain('x\\x1b[2J');
  expect(JSON.parse(json.stdout).source.column).toBe(name);
  expect(text.stdout + json.stdout + refusal.stderr).not.toMatch(/[^\P{C}\n]/u);
});

test('a refusal does not wait for the end of a pipe', async () => {
  const child = spawnCli(['audit', '-']);
  child.stdin.on('error', () => {}).write(Buffer.alloc(200_000, 1));
  expect((await once(child, 'exit'))[0]).toBe(2);
});

test('a terminal gets a progress line, which is wiped before the report', async () => {
  const asTerminal = '--import=data:text/javascript,process.stderr.isTTY=true';
  const input = lines(bcrypt(1), bcrypt(2));
  const { stderr } = await runCli(['audit', '-'], { input, env: { NODE_OPTIONS: asTerminal } });
  expect(stderr).toContain('Read 2 rows');
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
});

test("the gate's last line says what it judged and how many rows were empty", async () => {
  const dump = join(FIXTURES, 'shop/pg_dump.sql');
  const { code, stdout } = await runCli(['audit', dump, '--table', 'users', '--min-grade', 'A']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/Judged column "password_hash" of table "public.users"; 3 rows were empty\.\n$/);
});

test.each([
  ['an allocation fails', 'globalThis.BigUint64Array=class{constructor(){new ArrayBuffer(2**52)}}'],
  ["a container's limit is near", 'process.constrainedMemory=()=>1e6'],
])('when %s, the status is 2 and not that of a worse row', async (_, fault) => {
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(fault)}` };
  const input = lines(...many(100, bcrypt));
  const { code, stdout, stderr } = await runCli(['audit', '-', '--min-grade', 'A'], { input, env });
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain('ran out of memory');
});

test('--table may be given twice, and the better table cannot hide the worse', async () => {
  const tables = ['--table', '_superusers', '--table', 'users'];
  const file = join(FIXTURES, 'cases/pocketbase.db');
  const { code, stdout } = await runCli(['audit', file, ...tables, '--min-grade', 'A']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/table "users": 1 A\n.*table "_superusers": 1 C\n/);
});
