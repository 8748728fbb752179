import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  argon2,
  bcrypt,
  censusOf,
  censusOfFile,
  countsOf,
  FIXTURES,
  fixture,
  lines,
  md5,
  withoutLayout,
} from './tables.js';

const CSV = fixture('psql.csv').toString();
const DOCUMENTS = JSON.parse(fixture('sqlite3.json').toString());
const EXPECTED = withoutLayout(await censusOf(CSV));

test('the sample table has the census that its rows were written to give', () => {
  expect(EXPECTED).toMatchObject({
    total: 16,
    empty: 3,
    broken: 0,
    grades: { A: 4, B: 1, C: 1, D: 3, F: 3, unknown: 1 },
  });
  expect(EXPECTED.findings.map(({ code, first }) => [code, first])).toEqual([
    ['fast-hash', [8, 9]],
    ['cut', [12]],
    ['legacy-scheme', [16]],
    ['salt-reused', [14, 15]],
    ['hash-repeated', [8, 9]],
    ['unknown-format', [13]],
    ['low-cost', [4, 7]],
  ]);
});

describe('the census is the same', () => {
  test.each(readdirSync(FIXTURES).filter((name) => /\.(csv|tsv|txt|jsonl?|sql)$/.test(name)))(
    'from %s',
    async (name) => {
      expect(withoutLayout(await censusOf(fixture(name)))).toEqual(EXPECTED);
    },
  );

  test.each(readdirSync(join(FIXTURES, 'shop')))('from the whole database in %s', async (name) => {
    const census = await censusOfFile(join(FIXTURES, 'shop', name));
    expect(withoutLayout(census)).toEqual(EXPECTED);
    expect(census.source.table).toMatch(/users$/i);
    expect(withoutLayout(await censusOf(gzipSync(fixture(`shop/${name}`))))).toEqual(EXPECTED);
  });

  const utf16 = (text) => Buffer.from(text, 'utf16le');
  test.each([
    ['a UTF-8 byte-order mark', `\ufeff${CSV}`],
    ['UTF-16', utf16(`\ufeff${CSV}`)],
    ['big-endian UTF-16', utf16(`\ufeff${CSV}`).swap16()],
    ['UTF-16 and no mark', utf16(CSV)],
    ['big-endian UTF-16 and no mark', utf16(CSV).swap16()],
    ['CRLF', CSV.replaceAll('\n', '\r\n')],
    ['CR CR LF', CSV.replaceAll('\n', '\r\r\n')],
    ['CR alone', CSV.replaceAll('\n', '\r')],
    ['CR after rows and LF inside a cell', CSV.replace(/(?<!first line)\n/g, '\r')],
    ['no final line break', CSV.trimEnd()],
    ['a final Ctrl-Z', `${CSV}\x1a`],
    ['empty rows', `\n${CSV.replace('\n2,', '\n\n,,,,\n  \n2,')}\n\n`],
    ['a title', `Users, as of 1 March\n\n${CSV}`],
    ['a title padded by a spreadsheet', `Password,,,,\nExported,2026-03-01,,,\n${CSV}`],
    ["Excel's sep= line", `sep=,\n${CSV}`],
    ['a separator at the end of each row', CSV.replace(/(2026-03-\d\d)\n/g, '$1,\n')],
    ['gzip', gzipSync(CSV)],
    ['gzip in two members', Buffer.concat([gzipSync(CSV.slice(0, 500)), gzipSync(CSV.slice(500))])],
    ['indented JSON', JSON.stringify(DOCUMENTS, null, 2)],
    ['JSON that escapes its slashes', JSON.stringify(DOCUMENTS).replaceAll('/', '\\/')],
    ['a JSON array of strings', JSON.stringify(DOCUMENTS.map((row) => row.password_hash))],
    ['a JSON array of arrays', JSON.stringify(DOCUMENTS.map(Object.values))],
  ])('with %s', async (_, content) => {
    expect(withoutLayout(await censusOf(content))).toEqual(EXPECTED);
  });

  // MongoDB's Extended JSON, in the three layouts of mongoexport. A missing password is a missing field.
  const inMongo = (encode) =>
    DOCUMENTS.map(({ id, email, password_hash }) => ({
      _id: { $oid: md5(id).slice(0, 24) },
      emails: [{ address: email }],
      ...(password_hash !== null && { services: { password: { bcrypt: encode(password_hash) } } }),
      createdAt: { $date: '2026-03-01T00:00:00Z' },
    }));
  const asBinary = (text) => ({ $binary: { base64: btoa(text), subType: '00' } });
  test.each([
    ['one a line', lines(...inMongo(String).map((document) => JSON.stringify(document)))],
    ['indented', lines(...inMongo(String).map((document) => JSON.stringify(document, null, '\t')))],
    ['in an array', JSON.stringify(inMongo(String))],
    ['with hashes as bytes', JSON.stringify(inMongo(asBinary))],
  ])("from MongoDB's documents, %s", async (_, content) => {
    expect(withoutLayout(await censusOf(content))).toEqual(EXPECTED);
  });
});

describe('commas inside a hash', () => {
  test.each([
    ['one hash a line', lines(argon2(1), argon2(2), argon2(3))],
    ['one hash a line, under a header', lines('password', argon2(1), argon2(2), argon2(3))],
    ['one quoted hash a line', lines(`"${argon2(1)}"`, `"${argon2(2)}"`, bcrypt(3))],
    [
      'CSV without quotes',
      lines('id,hash,plan', `1,${argon2(1)},free`, `2,${bcrypt(2)},free`, `3,${argon2(3)},paid`),
    ],
    ['semicolons without a header', lines(`1;${argon2(1)}`, `2;${argon2(2)}`, `3;${argon2(3)}`)],
    ["Spring's prefixes", lines(`{argon2}${argon2(1)}`, `{bcrypt}${bcrypt(2)}`, `{argon2}${argon2(3)}`)],
  ])('do not split it in %s', async (_, content) => {
    expect(await countsOf(content)).toEqual({ A: 3 });
  });
});

test('a raw digest in a binary column is a fast hash', async () => {
  expect(await countsOf(lines('id\tpassword', `1\t0x${md5(1).toUpperCase()}`, `2\t\\\\x${md5(2)}`))).toEqual({
    F: 2,
  });
});

test('a JSON array may be one line of more than 1 MiB', async () => {
  const documents = Array.from({ length: 15_000 }, (_, id) => ({ id, password: bcrypt(id) }));
  expect(await countsOf(JSON.stringify(documents))).toEqual({ A: 15_000 });
});

test('a code page that shows only far into the file costs no row', async () => {
  const rows = Array.from({ length: 2000 }, (_, id) => `${id},${id < 1990 ? 'tea' : 'café'},${bcrypt(id)}`);
  expect(await countsOf(Buffer.from(lines('id,note,password', ...rows), 'latin1'))).toEqual({ A: 2000 });
});

test('in a single column, a blank line is no row but an empty string in quotes is', async () => {
  const census = await censusOf(lines(bcrypt(1), '', '""', bcrypt(2), ''));
  expect(census).toMatchObject({ total: 3, empty: 1, source: { blankLines: 2 } });
});
