import { damageAt, type Export, plainLayout, type Request, type Row, Shapes, TOP } from '../../export.js';
import { lineEndOf } from '../../input/lines.js';
import type { Text } from '../../input/text.js';
import { type Document, DocumentScanner } from './documents.js';
import { type Fields, parseFields } from './fields.js';
import { refuseKeyedUsers } from './keyed.js';

/** Lists that belong to one user. */
const OF_ONE_USER = /^(credentials|identities|auth|password|passwords)$/i;

/** Reads JSON and JSON Lines. Each list of objects is a table, at whatever depth it is. */
export function readJson({ start, all }: Text, request: Request): Export | undefined {
  const lines = start.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const isLines = isJsonLines(lines);
  // Spring's `{bcrypt}…`, SQL Server's `[id]`, TOML's `[[users]]` and what mongosh prints begin with brackets too.
  if (!isLines && !/^\s*(\{\s*"|\[\s*(["\]]|\[(?![a-mo-z])|\{\s*["}]|null\b))/.test(start)) return undefined;
  return readDocuments(all, request, isLines ? { end: lineEndOf(start), count: lines.length } : undefined);
}

/** `lines` is given for JSON Lines: how they end, and how many the start of the file has. */
export function readDocuments(
  chunks: AsyncIterable<string> | string[],
  request: Request,
  lines?: { end: string; count: number },
): Export {
  const mayBeWrapper = ({ isOutermost }: Document): boolean => isOutermost && (lines?.count ?? 1) === 1;
  // `--column logins.1.hash` counts within a list, which must then stay in its row.
  const steps = request.column?.split('.') ?? [];
  const counted = steps.filter((_, index) => /^\d+$/.test(steps[index + 1] ?? ''));
  const scanner = new DocumentScanner({
    lineEnd: lines?.end,
    isPartOfRow: (key, row) => counted.includes(key) || (OF_ONE_USER.test(key) && !mayBeWrapper(row)),
  });
  const layout = plainLayout(lines ? 'JSON Lines' : 'JSON');
  const shapes = new Shapes();

  function toRows(document: Document): Row[] {
    const { line, text } = document;
    // What is left of a list whose elements were all rows.
    if (/^\[\s*\]\s*$/.test(text)) return [];
    const fields = parseFields(text);
    if (!fields) return [damageAt(line)];
    const table = djangoModel(fields) ?? document.table;
    if (mayBeWrapper(document) && !fields.names.includes(request.column as string) && request.wants(TOP)) {
      refuseKeyedUsers(fields);
    }
    return [{ table, line, columns: shapes.of(fields.names), cells: fields.cells }];
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const chunk of chunks) yield scanner.scan(chunk).flatMap(toRows);
    yield scanner.end().flatMap(toRows);
    layout.blankLines = scanner.blankLines;
  }
  return { layout, rows: rows(), fieldsVary: true };
}

/** By majority, since the first line may be the broken one. The lines of an array are not documents. */
function isJsonLines(lines: string[]): boolean {
  const isList = (line: string): boolean => /^\[.*[",].*\]\s*$/.test(line.slice(0, 100) + line.slice(-100));
  if (lines[0]?.trimStart().startsWith('[')) return lines.length > 1 && lines.slice(0, 2).every(isList);
  if (/^\s*\{\s*$|[[{,]\s*$/.test(lines[0]?.slice(-100) ?? '')) return false;
  const documents = lines.filter((line) => /^\s*\{\s*"/.test(line) && line.trimEnd().endsWith('}'));
  return documents.length >= lines.length / 2;
}

/** `dumpdata` puts every table in one list, and says in each row which it is from. */
function djangoModel({ names, cells }: Fields): string | undefined {
  const model = cells[names.indexOf('model')];
  return model && /^\w+\.\w+$/.test(model) && names.some((name) => name.startsWith('fields.'))
    ? model
    : undefined;
}
