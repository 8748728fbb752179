import { CsvError, type Options, parse } from 'csv-parse/sync';
import { likenessToHash } from '../../../cell.js';
import { type Line, MAX_ROW_LENGTH } from '../../input/lines.js';

/** The separator of a file that has one value a line: no line holds one. */
export const NO_SEPARATOR = '\n';

const MAX_LINES_IN_RECORD = 10_000;

export interface Dialect {
  separator: string;
  /** Cells in a row, once that is known. */
  width?: number;
}

export interface TableRecord {
  line: number;
  /** Its first line, as written. */
  text: string;
  /** Null when a quote is never closed. */
  cells: string[] | null;
}

interface Joined {
  cells: string[];
  lines: number;
}

/**
 * Splits lines into records of cells.
 *
 * Fed a whole file, a CSV parser lets one unclosed quote swallow the rows after it, and a weak row
 * could go uncounted. So this decides where each record ends, and csv-parse reads what is inside.
 */
export class RecordSplitter {
  readonly #quotedCell: RegExp;
  #held: Line[] = [];

  constructor(private readonly dialect: Dialect) {
    this.#quotedCell = new RegExp(`(^|[${dialect.separator}]) *"`);
  }

  /** Holds back a record whose quote is still open, unless these are the last lines. */
  split(more: Line[], last: boolean): TableRecord[] {
    const lines = this.#held.concat(more);
    const records: TableRecord[] = [];
    const quoted: TableRecord[] = [];
    this.#held = [];

    for (let index = 0; index < lines.length; index++) {
      const { number, text } = lines[index] as Line;
      const record: TableRecord = { line: number, text, cells: null };
      const isQuoted = this.#hasQuotedCell(text);
      const mayGoOn = (isQuoted && hasOpenQuote(text)) || endsInEscape(text);
      const joined = mayGoOn ? this.#joinFrom(lines, index, last) : undefined;
      if (joined === 'needs more lines') {
        this.#held = lines.slice(index);
        break;
      }
      if (joined) {
        record.cells = joined.cells;
        index += joined.lines - 1;
      } else if (isQuoted && !mayGoOn) {
        quoted.push(record);
      } else {
        record.cells = this.#splitLine(text);
      }
      records.push(record);
    }

    // Starting the parser costs more than a line does, so it gets all the ordinary lines at once.
    const batch = this.#parse(quoted.map(({ text }) => text).join('\n'), { relax_quotes: true });
    quoted.forEach((record, index) => {
      const cells = batch.length === quoted.length ? batch[index] : undefined;
      record.cells = this.#fits(cells) ? cells : this.#splitLine(record.text);
    });
    return records;
  }

  /** mysql, sqlite3 and psql write tabs and pipes with no quoting: there, a quote is just a character. */
  get #mayBeUnquoted(): boolean {
    return this.dialect.separator !== ',' && this.dialect.separator !== ';';
  }

  #hasQuotedCell(text: string): boolean {
    return text.includes('"') && this.#quotedCell.test(text);
  }

  #fits(cells: string[] | null | undefined): cells is string[] {
    return !!cells && hasWidth(cells, this.dialect.width ?? cells.length);
  }

  #splitPlainly(text: string): string[] {
    return this.#rejoinParameters(text.split(this.dialect.separator));
  }

  /** The record that starts at this line and goes on past it, by CSV's rules or else by MySQL's. */
  #joinFrom(lines: Line[], index: number, last: boolean): Joined | 'needs more lines' | undefined {
    const { text } = lines[index] as Line;
    const startsEscaped =
      endsInEscape(text) && !endsInEscape(lines[index - 1]?.text ?? '') && !this.#fits(this.#splitLine(text));
    const ways = [
      { applies: hasOpenQuote(text), isLast: hasOpenQuote, prepare: String },
      { applies: startsEscaped, isLast: (next: string) => !endsInEscape(next), prepare: blankEscapes },
    ];
    for (const { isLast, prepare } of ways.filter(({ applies }) => applies)) {
      const span = spanUntil(lines, index, isLast);
      if (span === 'unfinished' && !last) return 'needs more lines';
      if (span === 'unfinished' || span.length === 0 || this.#areWholeRows(span)) continue;
      const [cells, ...others] = this.#parse(prepare(span.join('\n')), {});
      if (others.length === 0 && this.#fits(cells) && !cells.some((cell) => this.#holdsRows(cell))) {
        return { cells, lines: span.length };
      }
    }
    return undefined;
  }

  #areWholeRows(span: string[]): boolean {
    if (!this.#mayBeUnquoted) return false;
    const widths = span.map((text) => this.#splitPlainly(text).length);
    return widths.every((width) => width === (this.dialect.width ?? widths[0]));
  }

  /** Two stray quotes can make one valid cell of the rows between them. Their hashes give that away. */
  #holdsRows(cell: string): boolean {
    const holdsHash = (text: string): boolean =>
      text.includes(this.dialect.separator) &&
      this.#splitPlainly(text).some((piece) => likenessToHash(piece) === 'certain');
    return cell.includes('\n') && cell.split('\n').some(holdsHash);
  }

  #splitLine(text: string): string[] | null {
    const split = (line: string): string[] | null =>
      this.#hasQuotedCell(line)
        ? (this.#parse(line, { relax_quotes: true })[0] ?? null)
        : this.#splitPlainly(line);
    const standard = split(text);
    if (this.#fits(standard)) return standard;
    const unescaped = text.includes('\\') ? split(blankEscapes(text)) : null;
    if (this.#fits(unescaped)) return unescaped;
    return this.#mayBeUnquoted ? this.#splitPlainly(text) : standard;
  }

  #parse(text: string, options: Options): string[][] {
    const { separator } = this.dialect;
    try {
      const records = parse(text, {
        delimiter: separator === NO_SEPARATOR ? '\0' : separator,
        record_delimiter: '\n',
        relax_column_count: true,
        ltrim: true,
        ...options,
      });
      return records.map((cells) => this.#rejoinParameters(cells));
    } catch (error) {
      // Its message quotes the cell, so it must go no further.
      if (error instanceof CsvError) return [];
      throw error;
    }
  }

  /** Mends `$argon2id$v=19$m=65536,t=3,p=4$…` where it was written between commas without quotes. */
  #rejoinParameters(cells: string[]): string[] {
    if (this.dialect.separator !== ',' || cells.length === this.dialect.width) return cells;
    const mended: string[] = [];
    for (const cell of cells) {
      const previous = mended.at(-1) ?? '';
      const continues = /^[a-z]{1,5}=/.test(cell) && endsInParameter(previous);
      if (continues) mended[mended.length - 1] = `${previous},${cell}`;
      else mended.push(cell);
    }
    return mended;
  }
}

/** Some tools end every row with a separator. */
export function hasWidth(cells: string[], width: number): boolean {
  return cells.length === width || (cells.length > width && cells.slice(width).join('').trim() === '');
}

function endsInParameter(cell: string): boolean {
  return cell.length < 200 && /\$[a-z]+=\w+(,[a-z]+=\w+)*$/.test(cell);
}

function hasOpenQuote(text: string): boolean {
  let open = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) open = !open;
  return open;
}

function endsInEscape(text: string): boolean {
  return text.endsWith('\\');
}

/** MySQL's INTO OUTFILE puts a backslash before quotes, separators and line breaks. Few hashes have any. */
function blankEscapes(text: string): string {
  return text.replace(/\\[^N]/g, '_');
}

/** The lines from `start` to the first later one that `isLast`; none if they would be too long for a row. */
function spanUntil(lines: Line[], start: number, isLast: (text: string) => boolean): string[] | 'unfinished' {
  const span: string[] = [];
  for (let index = start, length = 0; index < lines.length; index++) {
    const { text } = lines[index] as Line;
    span.push(text);
    length += text.length + 1;
    if (length > MAX_ROW_LENGTH || span.length > MAX_LINES_IN_RECORD) return [];
    if (index > start && isLast(text)) return span;
  }
  return 'unfinished';
}
