import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { takeCensus } from '../../src/audit/census.js';
import { argon2, bcrypt, censusOf, countsOf, FIXTURES, lines, md5, problem } from './tables.js';

const document = (hash) => JSON.stringify({ password: hash });

describe('a broken row is counted and its line named, and the rows after it are still read', () => {
  const csv = (row) => lines('id,note,password', `1,,${bcrypt(1)}`, row, `3,,${md5(3)}`, `4,,"${argon2(4)}"`);
  const documents = (row) => [document(bcrypt(1)), row, document(md5(3)), document(argon2(4))];

  test.each([
    ['too few cells', csv('2,'), 3],
    ['too many cells', csv(`2,one, two,${bcrypt(2)}`), 3],
    ['an unclosed quote', csv(`2,"open,${bcrypt(2)}`), 3],
    ['a cut line of JSON', lines(...documents('{"password": "$2b$')), 2],
    ['a line that is no document', lines(...documents('42')), 2],
    ['a list where the password should be', lines(...documents('{"password": [1]}')), 2],
    ['a bad document in an array', `[\n${documents('{"password": oops}').join(',\n')}\n]`, 3],
  ])('with %s', async (_, content, line) => {
    const census = await censusOf(content);
    expect(census).toMatchObject({ total: 4, broken: 1, grades: { A: 2, F: 1 } });
    expect(problem(census, 'broken').first).toEqual([{ row: 2, line }]);
  });

  test('with two unclosed quotes that could be taken for a pair', async () => {
    const rows = [`1,"open,${bcrypt(1)}`, `2,,${md5(2)}`, `3,"open,${bcrypt(3)}`, `4,,${bcrypt(4)}`];
    expect(await countsOf(lines('id,note,password', ...rows))).toEqual({ A: 1, F: 1, broken: 2 });
  });

  test('with an unclosed quote and megabytes after it', async () => {
    const rows = Array.from({ length: 30_000 }, (_, id) => `${id},,${bcrypt(id)}`);
    expect(await countsOf(lines('id,note,password', '0,"open,', ...rows))).toEqual({ A: 30_000, broken: 1 });
  });

  test('with a broken first line of JSON', async () => {
    expect(await countsOf(lines('{"pass', document(bcrypt(1)), document(bcrypt(2))))).toEqual({
      A: 2,
      broken: 1,
    });
  });
});

test('quotes in TSV that has no quoting hide no row between them', async () => {
  const rows = [`1\t"open\t${bcrypt(1)}`, `2\t\t${md5(2)}`, `3\t12"\t${bcrypt(3)}`];
  expect(await countsOf(lines('id\tnote\tpassword', ...rows))).toEqual({ A: 2, F: 1 });
});

test.each([
  ['inside a document', ',{"password": "$2b'],
  ['after a comma', ','],
  ['after a document', ''],
])('a JSON array that was cut off %s has a broken row', async (_, end) => {
  expect(await countsOf(`[${document(bcrypt(1))}${end}`)).toEqual({ A: 1, broken: 1 });
});

test("psql's row count is skipped only as the last line", async () => {
  expect(await countsOf(lines('password', bcrypt(1), '(1 row)', bcrypt(2), '(2 rows)'))).toEqual({
    A: 2,
    unknown: 1,
  });
});

test.each([
  ['a workbook', readFileSync(join(FIXTURES, 'libreoffice.xlsx')), /workbook.*save the sheet as CSV/],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /workbook.*save the sheet as CSV/],
  ['some other binary file', Buffer.from(Array.from({ length: 999 }, (_, at) => at * 7)), /binary file/],
  ['XML', '<?xml version="1.0"?><users/>', /XML/],
  ['JSON under a title', `Users\n[${document(bcrypt(1))}]`, /Remove that text/],
  ['a cut gzip file', gzipSync(lines(bcrypt(1), md5(2))).subarray(0, -20), /damaged or cut short/],
  ['a packed workbook', gzipSync(readFileSync(join(FIXTURES, 'libreoffice.xlsx'))), /workbook/],
  ['prose', lines('Dear all', '', 'the export is attached.'), /no table/],
  ['JSON nested too deep', `[${'{"a":'.repeat(64)}`, /nested over 64 deep/],
  [
    'an LDIF value over 1 MiB',
    `dn: o=a\nphoto:: ${`${'A'.repeat(999)}\n `.repeat(1100)}`,
    /line 2 is over 1 MiB/,
  ],
  ['endless tables', `{${Array.from({ length: 10_001 }, (_, id) => `"t${id}":[{}]`)}}`, /10,000 tables/],
  ['/etc/passwd', 'root:x:0:0:root:/root:/bin/sh\n', /Audit \/etc\/shadow/],
  ['an empty file', '\n', /nothing to read/],
  ['a line just over 1 MiB', lines(bcrypt(1), 'x'.repeat(2 ** 20 + 1)), /line 2 is over 1 MiB/],
])('%s is refused with what to do', async (_, content, advice) => {
  await expect(censusOf(content)).rejects.toThrow(advice);
});

test.each([
  ['line', 'password\n'],
  ['string of SQL', "INSERT INTO users VALUES\n('"],
  ['row of COPY', 'COPY users (password) FROM stdin;\n'],
  ['JSON document', '[\n{"password": "'],
])('a %s without end is refused before much of it is read', async (_, start) => {
  let chunksRead = 0;
  async function* endless() {
    yield Buffer.from(start);
    for (; chunksRead < 1000; chunksRead++) yield Buffer.alloc(65_536, 'x');
  }
  await expect(takeCensus(endless())).rejects.toThrow(/line 2 is over 1 MiB/);
  expect(chunksRead).toBeLessThan(20);
});

test('a gzip bomb is refused before much of it is unpacked', async () => {
  const member = gzipSync(`-- MySQL dump\n${' '.repeat(2 ** 20)}`);
  let membersRead = 0;
  async function* bomb() {
    for (; membersRead < 10_000; membersRead++) yield member;
  }
  await expect(takeCensus(bomb())).rejects.toThrow(/over 200 times its size/);
  expect(membersRead).toBeLessThan(200);
});
