import { UnreadableExport } from '../export.js';
import { peek } from './peek.js';

export const MAX_ROW_LENGTH = 1024 * 1024;

const SAMPLE_LINES = 1000;

export interface Line {
  /** From 1. */
  number: number;
  text: string;
}

export interface Lines {
  sample: Line[];
  /** The sample included. */
  all: AsyncIterable<Line[]>;
}

export function rowTooLong(line: number): UnreadableExport {
  return new UnreadableExport(
    `The row on line ${line} is over 1 MiB. Export only the id and password columns, with one row a line.`,
  );
}

/** Excel for Mac ends rows with CR, and still breaks lines inside a cell with LF. */
export function lineEndOf(start: string): '\n' | '\r' {
  const count = (pattern: RegExp): number => start.match(pattern)?.length ?? 0;
  return count(/\r(?!\r?\n)/g) > count(/\n/g) ? '\r' : '\n';
}

export async function* splitLines(text: AsyncIterable<string>, lineEnd: '\n' | '\r'): AsyncGenerator<Line[]> {
  let count = 0;
  let unfinished = '';
  const toLine = (raw: string): Line => {
    count++;
    if (raw.length > MAX_ROW_LENGTH) throw rowTooLong(count);
    // Python's csv module on Windows writes CR CR LF unless told not to.
    return { number: count, text: raw.endsWith('\r') ? raw.replace(/\r\r?$/, '') : raw };
  };

  for await (const chunk of text) {
    const pieces = chunk.split(lineEnd);
    pieces[0] = unfinished + pieces[0];
    unfinished = pieces.pop() ?? '';
    yield pieces.map(toLine);
    if (unfinished.length > MAX_ROW_LENGTH) throw rowTooLong(count + 1);
  }
  // DOS tools end a file with Ctrl-Z.
  if (unfinished !== '' && unfinished !== '\x1a') yield [toLine(unfinished)];
}

/** The first thousand lines, or fewer if they are long, and then all the lines again. */
export async function sampleLines(lines: AsyncIterable<Line[]>): Promise<Lines> {
  const sizeOf = (batch: Line[]): number => batch.reduce((sum, { text }) => sum + 1 + (text.length >> 10), 0);
  const { head, all } = await peek(lines, SAMPLE_LINES, sizeOf);
  return { sample: head.flat().slice(0, SAMPLE_LINES), all };
}

/** Feeds each line to a reader that gathers rows. It gets `undefined` once more, at the end. */
export async function* gather<T>(
  lines: AsyncIterable<Line[]>,
  read: (line: Line | undefined, into: T[]) => void,
): AsyncGenerator<T[]> {
  for await (const batch of lines) {
    const gathered: T[] = [];
    for (const line of batch) read(line, gathered);
    yield gathered;
  }
  const last: T[] = [];
  read(undefined, last);
  yield last;
}
