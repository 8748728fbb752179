import { likenessToHash } from '../cell.js';
import { findHeader, type Header, type SampleRow } from './header.js';
import type { Line } from './lines.js';
import { hasWidth, NO_SEPARATOR, RecordSplitter } from './records.js';

export interface Layout {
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

/** The lines that psql, mysql and sqlite3 draw around a table meant for the eye. */
export function isRule(text: string): boolean {
  return /^[+|┌├└]?[-─]{2}[-+|─┬┼┴┐┤┘]*$/.test(text);
}

/** Works out how a table is laid out by trying each separator on its first lines. */
export function detectLayout(sample: Line[], wanted: string | undefined): Layout {
  const lines = sample.filter(({ text }) => !isRule(text) && !isRowCount(text));
  const tables = SEPARATORS.map((separator) => layOut(lines, separator, wanted)).filter(
    ({ width, header, fit }) => width > 1 && (header !== undefined || fit > 0.5),
  );
  const ranked = [...tables, layOut(lines, NO_SEPARATOR, wanted)]
    .map((layout) => ({ layout, hashes: countHashes(layout), header: layout.header?.names.length ? 1 : 0 }))
    .sort((a, b) => b.header - a.header || b.hashes - a.hashes || closeness(b.layout) - closeness(a.layout));
  return (ranked[0] as (typeof ranked)[number]).layout;
}

/** psql's last line. */
export function isRowCount(text: string): boolean {
  return /^\(\d+ (rows?|Zeilen?|lignes?|filas?)\)$/.test(text);
}

/** Any text fits a single column, so that fit says nothing. */
function closeness({ separator, fit }: Layout): number {
  return separator === NO_SEPARATOR ? 0 : fit;
}

function layOut(lines: Line[], separator: string, wanted: string | undefined): Layout {
  const rows = new RecordSplitter({ separator })
    .split(lines, true)
    .map(({ line, cells }) => ({ line, cells: cells?.map((cell) => cell.trim()) ?? [] }))
    .filter(({ cells }) => cells.length === 0 || cells.some((cell) => cell !== ''));
  const header = findHeader(rows, wanted);
  const below = header ? rows.slice(header.index + 1) : rows;
  const width = header?.width ?? commonestWidth(below);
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
function countHashes({ body }: Layout): number {
  const isWholeHash = (cell: string): boolean =>
    !/[\t;|]|,(?![a-z]+=)/.test(cell) && likenessToHash(cell) !== 'none';
  return body.filter(({ cells }) => cells.some(isWholeHash)).length;
}
