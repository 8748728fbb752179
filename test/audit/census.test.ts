import { describe, expect, test } from 'vitest';
import { describeCensus } from '../../src/audit/describe.js';
import { judge } from '../../src/audit/verdict.js';
import { argon2, bcrypt, censusOf, countsOf, lines, many, md5, pbkdf2, problem } from './tables.js';

const table = (...cells) => lines('id\tpassword', ...cells.map((cell, index) => `${index}\t${cell}`));

test('rows are counted by scheme, cost and grade, commonest first', async () => {
  const { schemes } = await censusOf(lines(argon2(1), bcrypt(2, '08'), bcrypt(3), bcrypt(4, '08')));
  expect(schemes).toMatchObject([
    { algorithm: 'bcrypt', cost: 'cost 8', grade: 'B', problems: ['low-cost'], count: 2 },
    { algorithm: 'argon2id', parameters: { m: 65536, t: 3 }, grade: 'A', count: 1 },
    { algorithm: 'bcrypt', cost: 'cost 12', grade: 'A', count: 1 },
  ]);
});

test('a table with another cost in every row keeps its grades and a bounded list of schemes', async () => {
  const census = await censusOf(lines(...many(2000, (id) => pbkdf2(id, 599_000 + id))));
  expect(census.grades).toMatchObject({ A: 1000, B: 1000 });
  expect(census.schemes.length).toBeLessThan(60);
});

test('empty and disabled passwords are counted apart, and do not repeat', async () => {
  const census = await censusOf(table('', '  ', 'NULL', 'NULL', '\\N', '!', '*', `!${'aZ9x'.repeat(10)}`));
  expect(census).toMatchObject({ total: 8, empty: 8, findings: [] });
});

test('a password that only begins like a disabled one is unknown', async () => {
  expect(await countsOf(table('!tulip-88', '*tulip', 'NULLIFY', '********'))).toEqual({ unknown: 4 });
});

test('a shared salt lowers every row that has it to a D, however far apart they are', async () => {
  const census = await censusOf(
    lines(bcrypt('a', '12', 'fixed'), ...many(3000, bcrypt), bcrypt('b', '08', 'fixed')),
  );
  expect(census.grades).toMatchObject({ A: 3000, B: 0, D: 2 });
  expect(problem(census, 'salt-reused').first.map(({ row }) => row)).toEqual([1, 3002]);
  expect(problem(census, 'hash-repeated')).toBeUndefined();
});

test('a value that repeats is reported whatever its format', async () => {
  const census = await censusOf(
    table(md5(1), md5(2), md5(1), 'tulip-88', 'tulip-88', bcrypt(1), bcrypt(1), md5(1)),
  );
  expect(problem(census, 'hash-repeated').count).toBe(7);
  expect(census.grades).toMatchObject({ D: 2, F: 4, unknown: 2 });
});

test('cut hashes fail, and only the first five of a problem are named', async () => {
  const census = await censusOf(table(...many(7, (id) => argon2(id).slice(0, 64))));
  expect(census.grades.F).toBe(7);
  expect(problem(census, 'cut')).toMatchObject({
    count: 7,
    first: many(5, (id) => ({ row: id + 1, line: id + 2 })),
  });
});

test('one bad row among many still has a bar and a share', async () => {
  const text = describeCensus(await censusOf(lines(...many(999, bcrypt), md5(1)))).join('\n');
  expect(text).toMatch(/^ {2}A +999 +>99% +█{30}$/m);
  expect(text).toMatch(/^ {2}F +1 +<1% +█$/m);
  expect(text).toMatch(/^ {2}B +0$/m);
});

describe('the verdict', () => {
  test.each([
    ['passed', 'every row is good enough', [bcrypt(1), bcrypt(2, '08'), 'NULL'], 'B'],
    ['failed', 'one row is not', [bcrypt(1), bcrypt(2, '08')], 'A'],
    ['failed', 'a salt repeats', [bcrypt(1, '12', 0), bcrypt(2, '12', 0)], 'C'],
    ['failed', 'a row is too weak and another unknown', [md5(1), 'tulip-88'], 'B'],
    ['failed', 'an A+ is asked for', [argon2(1)], 'A+'],
    ['unproven', 'a row is unknown, even against F', [bcrypt(1), 'tulip-88'], 'F'],
    ['unproven', 'a row is broken, even against F', [bcrypt(1), 'one\ttwo'], 'F'],
    ['unproven', 'every password is empty', ['NULL'], 'F'],
    ['unproven', 'there are no rows', [], 'F'],
  ])('is %s when %s', async (outcome, _, cells, minGrade) => {
    expect(judge(await censusOf(table(...cells)), minGrade).outcome).toBe(outcome);
  });
});
