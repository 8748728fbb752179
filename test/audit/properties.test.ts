import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UnreadableExport } from '../../src/audit/read/export.js';
import { judge } from '../../src/audit/verdict.js';
import { PROPERTIES } from './invariants.js';
import { argon2, bcrypt, censusOf, lines, md5 } from './tables.js';

const SEEDED = { seed: 2014, numRuns: 200 };
const CELLS = {
  A: argon2,
  B: (id) => bcrypt(id, '08'),
  F: md5,
  unknown: (id) => `tulip,"${id}`,
  empty: () => '',
};

const noteOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 });
const rowsWith = (note) =>
  fc.array(fc.record({ note, kind: fc.constantFrom(...Object.keys(CELLS)) }), {
    minLength: 1,
    maxLength: 12,
  });

function expectCounted(census, rows) {
  const counts = { ...census.grades, empty: census.empty };
  for (const kind of Object.keys(CELLS))
    expect(counts[kind]).toBe(rows.filter((row) => row.kind === kind).length);
  expect(census.total).toBe(rows.length);
}

test('any table survives CSV and JSON, whatever its other cells hold and wherever the chunks end', async () => {
  const quoted = (cell) => (/[",;\n\r]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const csv = (separator) => (table) =>
    lines(
      ...[Object.keys(table[0]), ...table.map(Object.values)].map((row) => row.map(quoted).join(separator)),
    );
  const writers = fc.constantFrom(
    csv(','),
    csv(';'),
    (table) => JSON.stringify(table, null, 1),
    (table) => lines(...table.map((row) => JSON.stringify(row))),
  );
  const rows = rowsWith(noteOf('a', 'é', '😀', ' ', '"', ',', ';', '\t', '|', '\n', '\r\n', '\\', '{', ']'));
  const encodings = fc.constantFrom('utf8', 'utf16le');

  await fc.assert(
    fc.asyncProperty(
      rows,
      writers,
      encodings,
      fc.integer({ min: 1, max: 200 }),
      async (rows, write, encoding, chunkSize) => {
        const table = rows.map(({ note, kind }, id) => ({
          id: `${id}`,
          note,
          password: CELLS[kind](id),
          last: note,
        }));
        expectCounted(await censusOf(Buffer.from(write(table), encoding), { chunkSize }), rows);
      },
    ),
    SEEDED,
  );
});

test('any table survives TSV without quoting, as mysql and psql write it', async () => {
  await fc.assert(
    fc.asyncProperty(rowsWith(noteOf('a', ' ', '"', ',', '|', '\\\\', '\\t', '\\n')), async (rows) => {
      const body = rows.map(({ note, kind }, id) => [id, note, CELLS[kind](id), note].join('\t'));
      expectCounted(await censusOf(lines('id\tnote\tpassword\tlast', ...body)), rows);
    }),
    SEEDED,
  );
});

test('no damage to the rows around a weak one makes the table pass, or gets its password quoted', async () => {
  const damage = noteOf('"', '""', ',', '\t', ';', '|', '\n', '\\', '-', 'a');
  const separators = fc.constantFrom(',', ';', '\t', '|');
  await fc.assert(
    fc.asyncProperty(separators, damage, damage, async (separator, before, after) => {
      const table = [
        ['id', 'note', 'password'],
        [1, before, bcrypt(1)],
        [2, '', 'tulip-88'],
        [3, after, bcrypt(3)],
      ];
      const result = await censusOf(lines(...table.map((row) => row.join(separator)))).catch(
        (error) => error,
      );
      if (result instanceof Error) expect(result).toBeInstanceOf(UnreadableExport);
      else expect(judge(result, 'F').outcome).toBe('unproven');
      expect(result.message ?? JSON.stringify(result)).not.toContain('tulip');
    }),
    { ...SEEDED, numRuns: 500, examples: [[',', '"', 'a"']] },
  );
});

test.each(PROPERTIES)('%s', (_, property) => fc.assert(property, { ...SEEDED, numRuns: 25 }));
