/** One row of the users table, reduced to its password cell. */
export interface Row {
  /** Where the row starts in the file, from 1. */
  line: number;
  /** Null when the row is broken, so that there is no telling which cell is the password. */
  cell: string | null;
}

/** How an export was understood, so that its owner can catch a wrong guess. */
export interface Source {
  format: 'CSV' | 'TSV' | 'pipe-separated' | 'one value a line' | 'JSON' | 'JSON Lines';
  /** A name, or a number from 1. Null when there is only the one column. */
  column: string | number | null;
  headerLine: number | null;
  titleLines: number[];
  /** Final once the rows have been read. */
  blankLines: number;
}

export interface Export {
  source: Source;
  /** In batches: a promise for every row would cost more than reading it. */
  rows: AsyncIterable<Row[]>;
}

/** The file cannot be audited as it is. The message says what to do, and never quotes a cell. */
export class UnreadableExport extends Error {}
