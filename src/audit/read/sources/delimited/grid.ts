import { likenessToHash } from '../../../cell.js';
import { isDecoration } from '../../input/decoration.js';
import type { Line } from '../../input/lines.js';
import { findHeader, type Header, type SampleRow } from './header.js';
import { hasWidth, NO_SEPARATOR, RecordSplitter } from './records.js';

export interface Grid {
  separator: string;
  width: number;
  titles: SampleRow[];
  header: Header | undefined;
  /** The rows below the header that have the table's width. */
  body: SampleRow[];
  /** What share of the rows below the header those are. */
  fit: number;
}

const SEPARATORS = ['\t', ',', ';', '|', '│'];

/** Works out how a table is laid out by trying each separator on its first lines. */
export function detectGrid(sample: Line[], wanted: string | undefined): Grid {
  const lines = sample.filter(({ text }) => !isDecoration(text));
  const tables = SEPARATORS.map((separator) => layOut(lines, separator, wanted)).filter(
    ({ width, header, fit }) => width > 1 && (header !== undefined || fit > 0.5),
  );
  const ranked = [...tables, layOut(lines, NO_SEPARATOR, wanted)]
    .map((grid) => ({ grid, hashes: countHashes(grid), header: grid.header?.isCertain ? 1 : 0 }))
    .sort((a, b) => b.header - a.header || b.hashes - a.hashes || closeness(b.grid) - closeness(a.grid));
  return (ranked[0] as (typeof ranked)[number]).grid;
}

/** Any text fits a single column, so that fit says nothing. */
function closeness({ separator, fit }: Grid): number {
  return separator === NO_SEPARATOR ? 0 : fit;
}

function layOut(lines: Line[], separator: string, wanted: string | undefined): Grid {
  const rows = new RecordSplitter({ separator })
    .split(lines, true)
    .map(({ line, cells }) => ({ line, cells: cells?.map((cell) => cell.trim()) ?? [] }))
    .filter(({ cells }) => cells.length === 0 || cells.some((cell) => cell !== ''));
  const header = findHeader(rows, wanted);
  const below = header ? rows.slice(header.index + 1) : rows;
  const width = header?.names.length ?? commonestWidth(below);
  const body = below.filter(({ cells }) => hasWidth(cells, width));
  const titles = rows.slice(0, header?.index ?? 0);
  return { separator, width, titles, header, body, fit: body.length / Math.max(below.length, 1) };
}

function commonestWidth(rows: SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  counts.delete(0);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 1;
}

/** The right separator sets hashes apart from their neighbours. Only whole ones show that it did. */
export function countHashes({ body }: Grid): number {
  const isWholeHash = (cell: string): boolean =>
    !/[\t;|]|,(?![a-z]+=)/.test(cell) && likenessToHash(cell) !== 'none';
  return body.filter(({ cells }) => cells.some(isWholeHash)).length;
}
