import { chooseColumn } from './column.js';
import type { Export, Row, Source } from './export.js';
import { detectLayout, isRowCount, isRule, type Layout } from './layout.js';
import type { Line } from './lines.js';
import { hasWidth, NO_SEPARATOR, RecordSplitter, type TableRecord } from './records.js';

const FORMATS: Record<string, Source['format']> = {
  '\t': 'TSV',
  '|': 'pipe-separated',
  '│': 'pipe-separated',
  [NO_SEPARATOR]: 'one value a line',
};

/** Reads CSV and its relatives, down to one hash a line. */
export function readTable(sample: Line[], lines: AsyncIterable<Line[]>, wanted: string | undefined): Export {
  const layout = detectLayout(sample, wanted);
  const columns = Array.from({ length: layout.width }, (_, index) => ({
    number: index + 1,
    name: layout.header?.names[index],
    sample: layout.body.map(({ cells }) => cells[index] ?? ''),
  }));
  const { name, number } = chooseColumn(columns, wanted);
  const source: Source = {
    format: FORMATS[layout.separator] ?? 'CSV',
    column: name || (layout.width > 1 ? number : null),
    headerLine: layout.header?.line ?? null,
    titleLines: layout.titles.map(({ line }) => line),
    blankLines: 0,
  };
  return { source, rows: readRows(lines, layout, number - 1, source) };
}

async function* readRows(
  lines: AsyncIterable<Line[]>,
  { separator, width, header }: Layout,
  column: number,
  source: Source,
): AsyncGenerator<Row[]> {
  const splitter = new RecordSplitter({ separator, width });
  const headerLine = header?.line ?? 0;
  // A rule or a row count is decoration next to the header and as the last line. Elsewhere it is a row.
  let maybeFooter: Row | undefined;

  function toRows(records: TableRecord[]): Row[] {
    const rows: Row[] = [];
    for (const record of records) {
      const { line, text, cells } = record;
      if (line <= headerLine) continue;
      if (isBlank(record, width)) {
        source.blankLines++;
        continue;
      }
      const drawn = (header !== undefined || width > 1) && (isRule(text) || isRowCount(text));
      if (drawn && line === headerLine + 1) continue;

      if (maybeFooter) rows.push(maybeFooter);
      const row = { line, cell: cells && hasWidth(cells, width) ? (cells[column] ?? '') : null };
      maybeFooter = drawn ? row : undefined;
      if (!maybeFooter) rows.push(row);
    }
    return rows;
  }

  for await (const batch of lines) yield toRows(splitter.split(batch, false));
  yield toRows(splitter.split([], true));
}

/** A spreadsheet writes an empty row as bare separators. In a single column, `""` is an empty password. */
function isBlank({ text, cells }: TableRecord, width: number): boolean {
  return (width === 1 ? [text] : cells)?.every((cell) => cell.trim() === '') ?? false;
}
