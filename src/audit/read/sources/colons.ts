import { likenessToHash } from '../../cell.js';
import {
  type Export,
  plainLayout,
  type Request,
  type Row,
  TOP,
  UnreadableExport,
  unnamed,
} from '../export.js';
import { gather, type Lines } from '../input/lines.js';
import { findHeader } from './delimited/header.js';

/** A user's name, then a colon that no space follows, as one would in YAML or in a sentence. */
const ENTRY = /^[^:,;|\t"'<{[]+:(?! )/;

/** Reads `name:hash` lines, with or without more fields: htpasswd, htdigest, /etc/shadow, Dovecot. */
export function readColons({ sample, all }: Lines, request: Request): Export | undefined {
  const entries = sample.filter(({ text }) => !isSkipped(text));
  // Werkzeug's hashes and several others have colons of their own.
  const own = entries.filter(({ text }) => ENTRY.test(text) && !isHash(text) && !isRowOfTable(text));
  if (own.length <= entries.length / 2 || /^[^:]*[,;|\t]/.test(entries[0]?.text ?? '')) return undefined;

  const split = entries.map(({ number, text }) => ({ line: number, cells: fieldsOf(text) }));
  if (split.every(({ cells }) => cells.length === 7 && cells[1] === 'x')) {
    throw new UnreadableExport('This is /etc/passwd, which holds no passwords. Audit /etc/shadow.');
  }
  const found = findHeader(split.slice(0, 20), request.column);
  // In htpasswd, a first line such as admin:password is an account.
  const header =
    found?.isCertain &&
    found.index === 0 &&
    /^(user ?(name)?|login|name|id|e-?mail)$/i.test(found.names[0] ?? '')
      ? found
      : undefined;
  const hasHashAt = (index: number): boolean => split.some(({ cells }) => isHash(cells[index] ?? ''));
  const width = Math.max(...split.map(({ cells }) => cells.length));
  const isSecond = hasHashAt(1) || !unnamed(width).some((_, index) => hasHashAt(index));
  const columns = header?.names ?? (isSecond ? ['user', 'password', ...unnamed(width - 2)] : unnamed(width));

  const layout = { ...plainLayout('colon-separated'), headerLine: header?.line ?? null };
  const rows = gather<Row>(all, (line, into) => {
    if (!line || line.number === header?.line) return;
    if (line.text.trim() === '') layout.blankLines++;
    if (isSkipped(line.text)) return;
    const fields = fieldsOf(line.text);
    // Fields after the second are optional, unless the password is one of them.
    const fits = fields.length === columns.length || (fields.length > 1 && columns[1] === 'password');
    const cells = fits ? columns.map((_, index) => fields[index] ?? '') : null;
    into.push({ table: TOP, line: line.number, columns, cells });
  });
  return { layout, columns, rows };
}

/** Blank, or a comment, which no server reads as an account. */
function isSkipped(text: string): boolean {
  return /^\s*(#|$)/.test(text);
}

function isHash(text: string): boolean {
  return likenessToHash(text) !== 'none';
}

/** Its first cell may have a colon, as a time has. */
function isRowOfTable(text: string): boolean {
  return text
    .split(/[,;|\t]/, 100)
    .slice(1)
    .some((cell) => cell.length > 20 && isHash(cell.replaceAll('"', '')));
}

function fieldsOf(text: string): string[] {
  // /etc/shadow locks an account with a ! before its hash, which is stored all the same.
  const fields = text.replace(/:!+(?=\$)/, ':').split(':');
  if (fields.length < 3 || likenessToHash(fields[1] as string) === 'certain') return fields;
  const rest = fields.slice(1).join(':');
  return isHash(rest) ? [fields[0] as string, rest] : fields;
}
