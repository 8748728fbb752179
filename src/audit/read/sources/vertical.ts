import { type Export, plainLayout, type Row, TOP } from '../export.js';
import { isDecoration } from '../input/decoration.js';
import { gather, type Lines, MAX_ROW_LENGTH, rowTooLong } from '../input/lines.js';

/** The line above each record of `psql -x` and of mysql's `\G`. */
const HEADING = /^([+┌├]?[-─]\[ RECORD \d+ \][-─+┬┼┐┤]*|\*+ \d+\. row \*+)\s*$/;

/** A name and its value. psql puts `|` between them, mysql `:` and `sqlite3 -line` `=`. */
const FIELD = /^[|│]? *([\p{L}_][\p{L}\w]*(?: [\p{L}\w]+)*)(?: *[|│]|:(?= |$)| =(?= |$))(.*?)(?: [|│])?$/u;

interface OpenRecord {
  line: number;
  names: string[];
  cells: string[];
  length: number;
}

/** Reads records that are printed with one field a line. */
export function readVertical({ sample, all }: Lines): Export | undefined {
  const texts = sample.map(({ text }) => text).filter((text) => HEADING.test(text) || !isDecoration(text));
  const hasHeadings = texts.slice(0, 10).some((text) => HEADING.test(text));
  const isBreak = (text: string): boolean => (hasHeadings ? HEADING.test(text) : text.trim() === '');
  const blocks = blocksOf(texts, isBreak)
    .slice(hasHeadings ? 1 : 0)
    .filter((names) => names.length > 0);
  const [columns, second] = blocks;
  // With only blank lines between records, it takes two with the same names to tell them from other text.
  const repeats = columns !== undefined && columns.length > 1 && String(columns) === String(second);
  if (!columns || !(hasHeadings || (repeats && FIELD.test(texts.find((text) => text.trim()) ?? ''))))
    return undefined;

  let open: OpenRecord | undefined;
  let hasBegun = !hasHeadings;
  const rows = gather<Row>(all, (line, into) => {
    if (!line || isBreak(line.text)) {
      const fits = String(open?.names) === String(columns);
      if (open) into.push({ table: TOP, line: open.line, columns, cells: fits ? open.cells : null });
      open = line && hasHeadings ? { line: line.number, names: [], cells: [], length: 0 } : undefined;
      hasBegun = true;
      return;
    }
    if (!hasBegun || line.text.trim() === '' || isDecoration(line.text)) return;
    open ??= { line: line.number, names: [], cells: [], length: 0 };
    open.length += line.text.length;
    if (open.length > MAX_ROW_LENGTH) throw rowTooLong(open.line);
    const [, name, value = ''] = FIELD.exec(line.text) ?? [];
    if (name !== undefined) {
      open.names.push(name);
      open.cells.push(value);
    } else if (line.text !== 'Bye') {
      // A value with a line break goes on here.
      open.cells.push(`${open.cells.pop() ?? ''}\n${line.text}`);
    }
  });
  return { layout: plainLayout('one field a line'), columns, rows };
}

/** The names of the fields between each two breaks. */
function blocksOf(texts: string[], isBreak: (text: string) => boolean): string[][] {
  const blocks: string[][] = [[]];
  for (const text of texts) {
    const name = FIELD.exec(text)?.[1];
    if (isBreak(text)) blocks.push([]);
    else if (name !== undefined) blocks.at(-1)?.push(name);
  }
  return blocks;
}
