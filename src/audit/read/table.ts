import { chooseColumn } from './column.js';
import type { Export, Row, Source } from './export.js';
import { detectLayout, hasWidth, isRowCount, isRule, type Layout } from './layout.js';
import type { Line } from './lines.js';
import { NO_SEPARATOR, RecordSplitter, type TableRecord } from './records.js';

const FORMATS: Record<string, Source['format']> = {
  '\t': 'TSV',
  '|': 'pipe-separated',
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
    for (const { line, cells } of records) {
      if (line <= headerLine) continue;
      if (isBlank(cells)) {
        source.blankLines++;
        continue;
      }
      const drawn = cells !== null && isDecoration(cells, separator);
      if (drawn && line === headerLine + 1 && (header || width > 1)) continue;

      if (maybeFooter) rows.push(maybeFooter);
      const row = { line, cell: cells && hasWidth(cells, width) ? (cells[column] ?? '') : null };
      maybeFooter = drawn && (header || width > 1) ? row : undefined;
      if (!maybeFooter) rows.push(row);
    }
    return rows;
  }

  for await (const batch of lines) yield toRows(splitter.split(batch, false));
  yield toRows(splitter.split([], true));
}

function isBlank(cells: string[] | null): boolean {
  return cells?.every((cell) => cell.trim() === '') ?? false;
}

function isDecoration(cells: string[], separator: string): boolean {
  if (!/^[-+(]/.test(cells[0] || cells[1] || '')) return false;
  const text = cells.join(separator);
  return isRule(text) || isRowCount(text);
}
