import { likenessToHash } from '../cell.js';
import { isPasswordName, mayBePasswordName } from '../names.js';
import { UnreadableExport } from './export.js';
import type { Line } from './input/lines.js';

const SAVE_AS_CSV = 'Open it, save the sheet as CSV, and audit that.';
const EXPORT_AGAIN = 'Export the id and password columns as CSV, and audit that.';

/** The test suite runs each command on a file of its kind. */
export function pipeThrough(command: string): string {
  return `Convert it: ${command} | saltedhashed audit -`;
}

/** Files that are no export, or one inside something else, by their first bytes read as Latin-1. */
const SIGNATURES: [RegExp, string][] = [
  [/^PK.{28}(mimetype|\[Content_Types|_rels\/|xl\/|docProps\/)/s, `This is a workbook. ${SAVE_AS_CSV}`],
  [/^\xd0\xcf.\xe0/s, `This is an Excel workbook. ${SAVE_AS_CSV}`],
  [/^PK\p{Cc}{2}/u, `This is a ZIP archive. ${pipeThrough('unzip -p FILE')}`],
  [/^.\x8b\p{Cc}/su, `This is a gzip file. ${pipeThrough('gzip -dc FILE')}`],
  [/^\(\xb5\/\xfd/, `This is a Zstandard file. ${pipeThrough('zstd -dc FILE')}`],
  [/^\xfd7zXZ/, `This is an xz file. ${pipeThrough('xz -dc FILE')}`],
  [/^BZh\d1AY&SY/, `This is a bzip2 file. ${pipeThrough('bzip2 -dc FILE')}`],
  [/^(PGDMP|toc\.dat\0)/, `This is a pg_dump archive. ${pipeThrough('pg_restore -f - FILE')}`],
  [/^.{257}ustar(\0| {2}\0)/s, `This is a tar archive. ${pipeThrough('tar -xOf FILE')}`],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, `This file is UTF-32. ${pipeThrough('iconv -f UTF-32 -t UTF-8 FILE')}`],
  [/^7\x7f.[\x82\x83]/s, 'This is the -wal file of a SQLite database. Give the path of the database itself.'],
  [/^%PDF-/, `This is a PDF. ${EXPORT_AGAIN}`],
];

const HTML_TO_TSV = String.raw`perl -0ne 'for (/<tr.*?<\/tr>/gis) { print join("\t", map { s/&nbsp;//r } /<t[dh]\b[^>]*>(.*?)<\/t[dh]>/gis), "\n" }' FILE`;

export function refuseBySignature(head: Buffer): void {
  const start = head.toString('latin1', 0, 512);
  const known = SIGNATURES.find(([signature]) => signature.test(start));
  if (known) throw new UnreadableExport(known[1]);
}

export function refuseByContent(start: string): void {
  // A stray control character in somebody's name does not make a file binary.
  const controls = start.match(/[^\P{Cc}\t\n\r\x80-\x9f]/gu)?.length ?? 0;
  if (controls > 2 + start.length / 50) throw new UnreadableExport(`This is a binary file. ${EXPORT_AGAIN}`);

  if (/^\s*<(\?xml|!doctype|!--|[a-z][\w:-]*(\s[^<>]*)?>\s*<|[a-z][\w:-]*\s+\w+=")/i.test(start)) {
    if (/<td\b/i.test(start))
      throw new UnreadableExport(`This is an HTML table. ${pipeThrough(HTML_TO_TSV)}`);
    throw new UnreadableExport(`This is XML. ${byFieldName(start) ?? EXPORT_AGAIN}`);
  }
  const above = /^(.*\r?\n){1,5}?(?= ?\[\s*\{\s*")/.exec(start)?.[0];
  if (above) {
    const skip = pipeThrough(`tail -n +${above.split('\n').length} FILE`);
    throw new UnreadableExport(`This is a JSON array with other text above it. Remove that text. ${skip}`);
  }
}

/**
 * Refuses text that no source has claimed and that is no table either, which would be counted line by line.
 * `wholeHashes` is the number of these lines that have a hash in a cell of its own.
 */
export function refuseLooseText(lines: Line[], wholeHashes: number): void {
  const texts = lines.map(({ text }) => text.trim()).filter((text) => text !== '');
  const advice = byFieldName(texts.join('\n'));
  if (advice && wholeHashes === 0) {
    throw new UnreadableExport(`This is text with a name before each value, and no table. ${advice}`);
  }
  const labels = texts.map((text) => /^(\w+) *[,|]/.exec(text)?.[1] ?? '').filter(isPasswordName);
  if (labels.length > 1 && labels.length <= texts.length / 2) {
    const convert = pipeThrough(`sed -n 's/^${labels[0]} *[,|] *//p' FILE`);
    throw new UnreadableExport(`This has one field a line, and nothing between its records. ${convert}`);
  }
  if (wholeHashes === 0 && texts.some((text) => /,'\$\w+\$/.test(text))) {
    throw new UnreadableExport(`These cells are in single quotes. ${pipeThrough(`tr "'" '"' < FILE`)}`);
  }
  const separator = ['~', '^', '='].find((mark) => texts.some((text) => endsInHashAfter(mark, text)));
  if (wholeHashes === 0 && separator) {
    // Only the first = is one, as base64 may end in more.
    const convert = pipeThrough(`perl -pe 's/ *\\${separator} */\\t/${separator === '=' ? '' : 'g'}' FILE`);
    throw new UnreadableExport(`These columns are set apart by ${separator}. ${convert}`);
  }
  const hasHashAmongWords = (text: string): boolean =>
    /\s/.test(text) &&
    text.split(/\s+/, 100).some((word) => word.length > 20 && likenessToHash(word) !== 'none');
  if (texts.filter(hasHashAmongWords).length > 2 * wholeHashes) {
    const convert = pipeThrough(String.raw`awk -v OFS='\t' '{$1=$1} 1' FILE`);
    throw new UnreadableExport(`Only spaces set these columns apart. ${convert}`);
  }
  const hasHashInside = (text: string): boolean => /.\$(2[aby]\$\d\d|argon2\w*)\$/.test(text);
  const isProse =
    texts.filter((text) => /\s/.test(text)).length > texts.length / 2 && !/[,;\t|]/.test(texts[0] ?? '');
  if (wholeHashes === 0 && (isProse || texts.some(hasHashInside))) {
    throw new UnreadableExport(`This text is no table, and no list of hashes. ${EXPORT_AGAIN}`);
  }
}

function endsInHashAfter(mark: string, text: string): boolean {
  const rest = text.slice((mark === '=' ? text.indexOf(mark) : text.lastIndexOf(mark)) + 1);
  return rest.length > 20 && rest !== text && likenessToHash(rest) !== 'none';
}

/** A command that lists the values of the password field, for text such as XML, TOML or a program's source. */
function byFieldName(text: string): string | undefined {
  const before = String.raw`(?:" type="\w+")?["\x27]?\s*(?:=>|[:=>])[ ]*["\x27]?(?:<!\[CDATA\[)?`;
  const named = new RegExp(String.raw`(?<![/\w])(\w{2,40})(?=${before}[^"\x27<\s])`, 'g');
  const names = new Set([...text.matchAll(named)].map(([, name = '']) => name).filter(mayBePasswordName));
  // These words could be somebody's password, unless they are plain names.
  const plain = [...names].filter((name) => /^[a-z_]+$/i.test(name));
  if (plain.length === 0) return undefined;
  const pattern = String.raw`(?<![\/\w])(?:${plain.slice(0, 6).join('|')})${before}([^"\x27<\s\]]+)`;
  return pipeThrough(`perl -nle 'print $1 while /${pattern}/g' FILE`);
}
