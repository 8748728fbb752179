import { UnreadableExport } from './export.js';

const SAVE_AS_CSV = 'Open it, save the sheet as CSV, and audit that.';
const QUERY = 'SELECT id, password FROM users';

/** Files that people mistake for an export, by how they begin. */
const SIGNATURES: [RegExp, string][] = [
  [/^504b0304/, `This is a spreadsheet workbook or a ZIP archive. ${SAVE_AS_CSV}`],
  [/^d0cf11e0/, `This is an Excel workbook. ${SAVE_AS_CSV}`],
  [
    /^53514c69746520666f726d6174203300/,
    `This is a SQLite database. Export the column: sqlite3 -csv -header FILE "${QUERY}" | saltedhashed audit -`,
  ],
  [
    /^(1f8b|28b52ffd|fd377a585a00|425a683.314159265359)/,
    'This file is compressed. Unpack it, or pipe it in: zcat FILE | saltedhashed audit -',
  ],
  [/^5047444d50/, 'This is a pg_dump archive. Restore it, and export the column with psql --csv.'],
  [/^255044462d/, 'This is a PDF. Export the column from the database as CSV.'],
  [/^(fffe0000|0000feff)/, 'This file is UTF-32. Save it as UTF-8 or UTF-16.'],
];

export function refuseBySignature(head: Buffer): void {
  const hex = head.toString('hex', 0, 16);
  const known = SIGNATURES.find(([signature]) => signature.test(hex));
  if (known) throw new UnreadableExport(known[1]);
}

export function refuseByContent(head: string): void {
  // A stray control character in somebody's name does not make a file binary.
  const controls = head.match(/[^\P{Cc}\t\n\r\x80-\x9f]/gu)?.length ?? 0;
  if (controls > 2 + head.length / 50) {
    throw new UnreadableExport(
      'This is a binary file. Export the column as CSV, TSV or JSON, and audit that.',
    );
  }
  if (
    /^\s*(--\s+)*(-- (MySQL|MariaDB|PostgreSQL database) dump|\/\*M?!\d|PRAGMA \w+=|CREATE TABLE |INSERT INTO )/.test(
      head,
    )
  ) {
    throw new UnreadableExport(
      `This is an SQL dump. Export the result of "${QUERY}" as CSV, and audit that.`,
    );
  }
  if (/^\s*<(\?xml|!doctype|html)\b/i.test(head)) {
    throw new UnreadableExport('This is XML or HTML. Export the column as CSV, TSV or JSON, and audit that.');
  }
}
