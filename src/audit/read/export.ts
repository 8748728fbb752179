/** The name of a table that has none: that of a CSV file, or the outermost list of a JSON file. */
export const TOP = '.';

/** One row of one table. Every source yields these, and knows nothing of grades. */
export interface Row {
  /** Null for damage that may have cost any table a row. */
  table: string | null;
  /** Where the row starts in the file, from 1. */
  line: number;
  /** The name of each cell, or '' for none. Rows of one shape share one array, so it is studied once. */
  columns: readonly string[];
  /** Null when the row is broken, so that there is no telling which cell is the password. */
  cells: string[] | null;
}

/** How a file was understood, so that its owner can catch a wrong guess. */
export interface Layout {
  format:
    | 'CSV'
    | 'TSV'
    | 'pipe-separated'
    | 'colon-separated'
    | 'aligned columns'
    | 'one value a line'
    | 'one field a line'
    | 'JSON'
    | 'JSON Lines'
    | 'YAML'
    | 'LDIF'
    | 'SQL dump'
    | 'SQLite';
  headerLine: number | null;
  titleLines: number[];
  /** Final once the rows have been read. */
  blankLines: number;
}

export interface Export {
  layout: Layout;
  /** In batches: a promise for every row would cost more than reading it. */
  rows: AsyncIterable<Row[]>;
  /** The columns of a file that holds just one table, which may have no rows. */
  columns?: readonly string[];
  /** Any row may bring a field that no row before it had. */
  fieldsVary?: boolean;
}

/** What the audit is after. */
export interface Request {
  /** A name, or a number from 1. */
  column: string | undefined;
  /** False once a table's rows are of no use. A source may then leave them out. */
  wants(table: string): boolean;
}

/** The file cannot be audited as it is. The message says what to do, and never quotes a cell. */
export class UnreadableExport extends Error {}

export function plainLayout(format: Layout['format']): Layout {
  return { format, headerLine: null, titleLines: [], blankLines: 0 };
}

export function damageAt(line: number): Row {
  return { table: null, line, columns: [], cells: null };
}

export function unnamed(width: number): string[] {
  return new Array<string>(width).fill('');
}

/** Hands out one array for each list of names, for sources whose rows bring their own. */
export class Shapes {
  static readonly #KEPT = 256;
  readonly #byKey = new Map<string, readonly string[]>();

  of(names: string[]): readonly string[] {
    const key = JSON.stringify(names);
    const known = this.#byKey.get(key);
    if (known) return known;
    if (this.#byKey.size === Shapes.#KEPT) this.#byKey.clear();
    if (key.length < 16_384) this.#byKey.set(key, names);
    return names;
  }
}
