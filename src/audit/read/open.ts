import { type Export, UnreadableExport } from './export.js';
import { readJson } from './json.js';
import { splitDocuments } from './json-documents.js';
import { lineEndOf, sampleLines, splitLines } from './lines.js';
import { peek } from './peek.js';
import { readTable } from './table.js';
import { decode } from './text.js';
import { refuseByContent } from './wrong-file.js';

const HEAD_LENGTH = 64 * 1024;

/** Works out from its beginning what kind of export this is, and which column holds the passwords. */
export async function openExport(bytes: AsyncIterable<Buffer>, column: string | undefined): Promise<Export> {
  const text = await peek(decode(bytes), HEAD_LENGTH);
  const start = text.head.join('').slice(0, HEAD_LENGTH);
  if (start.length < HEAD_LENGTH && start.trim() === '') {
    throw new UnreadableExport('There is nothing to read. Check that the export ran, and try again.');
  }
  refuseByContent(start);

  const jsonLines = isJsonLines(start);
  if (!jsonLines && isJson(start)) return readJson(splitDocuments(text.all), 'JSON', column);

  const lines = splitLines(text.all, lineEndOf(start));
  if (jsonLines) return readJson(lines, 'JSON Lines', column);
  if (isJsonUnderText(start)) {
    throw new UnreadableExport(
      'This is a JSON array with other text above it. Remove that text, and try again.',
    );
  }
  const { sample, all } = await sampleLines(lines);
  return readTable(sample, all, column);
}

/** By majority, since the first line may be the broken one. The lines of an array are not documents. */
function isJsonLines(start: string): boolean {
  if (start.trimStart().startsWith('[')) return false;
  const lines = start.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  const documents = lines.filter((line) => /^\s*\{\s*"/.test(line) && line.trimEnd().endsWith('}'));
  return documents.length >= lines.length / 2;
}

/** Spring's `{bcrypt}…` and SQL Server's `[id]` begin with brackets too. */
function isJson(start: string): boolean {
  return /^\s*(\{\s*"|\[\s*([[{"\]]|null\b))/.test(start);
}

function isJsonUnderText(start: string): boolean {
  return /^(.*\r?\n){1,5} ?\[\s*\{\s*"/.test(start);
}
