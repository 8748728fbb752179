import { type Export, type Layout, type Request, type Row, TOP, unnamed } from '../../export.js';
import { Footer, isDecoration, isRemark } from '../../input/decoration.js';
import type { Line, Lines } from '../../input/lines.js';
import { refuseLooseText } from '../../wrong-file.js';
import { countHashes, detectGrid, type Grid } from './grid.js';
import { hasWidth, NO_SEPARATOR, RecordSplitter, type TableRecord } from './records.js';

const FORMATS: Record<string, Layout['format']> = {
  '\t': 'TSV',
  '|': 'pipe-separated',
  '│': 'pipe-separated',
  [NO_SEPARATOR]: 'one value a line',
};

/** Reads CSV and its relatives, down to one hash a line. */
export function readDelimited({ sample, all }: Lines, request: Request): Export {
  const grid = detectGrid(sample, request.column);
  if (!grid.header?.isCertain) refuseLooseText(sample, countHashes(grid));
  const columns = grid.header?.names ?? unnamed(grid.width);
  const layout: Layout = {
    format: FORMATS[grid.separator] ?? 'CSV',
    headerLine: grid.header?.line ?? null,
    titleLines: grid.titles.map(({ line }) => line),
    blankLines: 0,
  };
  return { layout, columns, rows: readRows(all, grid, columns, layout) };
}

async function* readRows(
  lines: AsyncIterable<Line[]>,
  { separator, width, header }: Grid,
  columns: string[],
  layout: Layout,
): AsyncGenerator<Row[]> {
  const splitter = new RecordSplitter({ separator, width });
  const hasRules = header !== undefined || width > 1;
  const footer = new Footer(hasRules);
  let hasBegun = false;
  let previous: TableRecord | undefined;

  function toRows(records: TableRecord[]): Row[] {
    const rows: Row[] = [];
    for (const record of records) {
      const { line, text, cells } = record;
      if (line <= (header?.line ?? 0)) continue;
      if (isBlank(record, width)) {
        layout.blankLines++;
        continue;
      }
      hasBegun ||= !(hasRules ? isDecoration(text) : isRemark(text));
      const goesOn = separator === '|' && previous !== undefined && continues(record, previous);
      previous = record;
      if (!hasBegun || goesOn) continue;
      footer.add(
        { table: TOP, line, columns, cells: cells && hasWidth(cells, width) ? cells : null },
        text,
        rows,
      );
    }
    return rows;
  }

  for await (const batch of lines) yield toRows(splitter.split(batch, false));
  yield toRows(splitter.split([], true));
}

/** psql ends a cell with + in place of its padding when it goes on below, and leaves the others blank there. */
function continues({ text, cells }: TableRecord, above: TableRecord): boolean {
  const goesOn = (index: number): boolean => above.cells?.[index]?.endsWith('+') ?? false;
  return text.startsWith('  ') && !!cells?.every((cell, index) => goesOn(index) || cell.trim() === '');
}

/** A spreadsheet writes an empty row as bare separators. In a single column, `""` is an empty password. */
function isBlank({ text, cells }: TableRecord, width: number): boolean {
  return (width === 1 ? [text] : cells)?.every((cell) => cell.trim() === '') ?? false;
}
