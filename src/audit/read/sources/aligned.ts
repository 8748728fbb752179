import { likenessToHash } from '../../cell.js';
import { type Export, plainLayout, type Row, TOP } from '../export.js';
import { Footer, isRemark } from '../input/decoration.js';
import { gather, type Lines } from '../input/lines.js';

/** Reads columns padded with spaces, under a header and a run of dashes for each: sqlcmd, `sqlite3 -column`. */
export function readAligned({ sample, all }: Lines): Export | undefined {
  const [header, rule] = sample.filter(({ text }) => text.trim() !== '' && !isRemark(text));
  if (!header || !rule || !/^-+( +-+)+ *$/.test(rule.text)) return undefined;
  const starts = [...rule.text.matchAll(/-+/g)].map(({ index }) => index);
  const columns = cellsOf(header.text, starts)?.map((name) => name.trim());
  if (!columns || columns.some((name) => name.length > 20 && likenessToHash(name) !== 'none'))
    return undefined;

  // With -W, sqlcmd pads nothing: the rule is then as short as the names, with one space between its runs.
  const isPadded =
    rule.text.includes('  ') || header.text.includes('  ') || header.text.length !== rule.text.length;
  const layout = { ...plainLayout('aligned columns'), headerLine: header.number };
  const footer = new Footer(true);
  const rows = gather<Row>(all, (line, into) => {
    if (!line || line.number <= rule.number) return;
    const { number, text } = line;
    if (text.trim() === '') {
      layout.blankLines++;
      return;
    }
    const cells = isPadded ? cellsOf(text, starts) : text.split(' ');
    footer.add(
      { table: TOP, line: number, columns, cells: cells?.length === columns.length ? cells : null },
      text,
      into,
    );
  });
  return { layout, columns, rows };
}

/** Undefined when a value reaches across the gap between two columns. */
function cellsOf(text: string, starts: number[]): string[] | undefined {
  if (starts.slice(1).some((start) => (text[start - 1] ?? ' ') !== ' ')) return undefined;
  return starts.map((start, index) => text.slice(start, starts[index + 1]));
}
