import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describeCensus } from '../../src/audit/describe.js';
import { UnreadableExport } from '../../src/audit/read/export.js';
import { judge } from '../../src/audit/verdict.js';
import { argon2, bcrypt, censusOf, countsOf, md5 } from './tables.js';
import { CLOSED, WRITERS } from './writers.js';

const SECRET = 'tulip-88';
const CELLS = {
  A: argon2,
  B: (id) => bcrypt(id, '08'),
  F: md5,
  unknown: () => `${SECRET}'"\\`,
  empty: () => '',
};

export const PIECES = [
  ...`'"\`\\,;:()[]{}|#$=<>-+ \t\n\ra0é😀`,
  ...[
    '\r\n',
    "\\'",
    "''",
    '--',
    '/*',
    '*/',
    '/*!',
    '$$',
    '\n\\.\n',
    '\nGO\n',
    "'),(",
    '"},{"',
    '\n\n',
    'null',
  ],
  ...['\nDELIMITER ;;\n', '\nINSERT INTO users VALUES (', '\nCREATE TRIGGER ', '\ndn: ', '(1 row)', '"a":['],
];
const hostile = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 8 });
const chunkSizes = fc.integer({ min: 20, max: 300 });
const rowsOf = (kinds) =>
  fc.array(fc.record({ note: hostile, kind: fc.constantFrom(...kinds) }), { minLength: 1, maxLength: 8 });
const tableOf = (rows) => rows.map(({ note, kind }, id) => ({ id: id + 1, note, password: CELLS[kind](id) }));

/** A census or a refusal. Any other error, or a word of a cell in either, is a fault. */
async function outcomeOf(text, chunkSize) {
  const result = await censusOf(text, { chunkSize }).catch((error) => error);
  if (result instanceof Error && !(result instanceof UnreadableExport)) throw result;
  return result instanceof Error
    ? { outcome: 'refused', said: result.message }
    : { outcome: judge(result, 'A').outcome, said: describeCensus(result).join() };
}

function countsEveryRow(write) {
  return fc.asyncProperty(rowsOf(Object.keys(CELLS)), chunkSizes, async (rows, chunkSize) => {
    const expected = {};
    for (const { kind } of rows) expected[kind] = (expected[kind] ?? 0) + 1;
    assert.deepEqual(await countsOf(write(tableOf(rows)), { chunkSize }), expected);
  });
}

function survivesDamage(write) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(20), hostile), { maxLength: 4 });
  return fc.asyncProperty(rowsOf(Object.keys(CELLS)), edits, chunkSizes, async (rows, edits, chunkSize) => {
    let text = write(tableOf(rows));
    for (const [where, lost, added] of edits) {
      const at = where % text.length;
      text = text.slice(0, at) + added + text.slice(at + lost);
    }
    await outcomeOf(text, chunkSize);
  });
}

function hidesNoWeakRow(write) {
  return fc.asyncProperty(
    rowsOf(['A']),
    fc.nat(),
    fc.boolean(),
    chunkSizes,
    async (rows, where, isCut, chunkSize) => {
      const text = write([...tableOf(rows), { id: 9, note: '', password: SECRET }]);
      const marks = [...text.slice(0, text.indexOf(SECRET)).matchAll(isCut ? /./gs : /['"`(){}[\],;]/g)];
      const { index } = marks[where % marks.length];
      const { outcome, said } = await outcomeOf(
        text.slice(0, index) + (isCut ? '' : text.slice(index + 1)),
        chunkSize,
      );
      assert.notEqual(outcome, 'passed');
      assert.ok(!said.includes(SECRET), said);
    },
  );
}

const forEach = (writers, claim, property) =>
  Object.entries(writers).map(([name, write]) => [`${name}: ${claim}`, property(write)]);

export const PROPERTIES = [
  ...forEach(WRITERS, 'every row is counted, whatever its other cells hold', countsEveryRow),
  ...forEach(WRITERS, 'any damage gives a census or a refusal', survivesDamage),
  ...forEach(CLOSED, 'no cut, and no lost quote or bracket, hides a weak row or shows it', hidesNoWeakRow),
];
