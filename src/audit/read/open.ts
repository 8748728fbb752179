import { type Export, type Request, UnreadableExport } from './export.js';
import { unfenced } from './input/fence.js';
import { gunzip, isGzip } from './input/gzip.js';
import { lineEndOf, sampleLines, splitLines } from './input/lines.js';
import { peek } from './input/peek.js';
import { decode } from './input/text.js';
import { readAligned } from './sources/aligned.js';
import { readColons } from './sources/colons.js';
import { readDelimited } from './sources/delimited/delimited.js';
import { readJson } from './sources/json/json.js';
import { readYaml } from './sources/json/yaml.js';
import { readLdif } from './sources/ldif.js';
import { readSql } from './sources/sql/sql.js';
import { isSqlite, readSqlite } from './sources/sqlite.js';
import { readVertical } from './sources/vertical.js';
import { refuseByContent, refuseBySignature } from './wrong-file.js';

const HEAD_LENGTH = 64 * 1024;

// Each source looks at the start of the file, and answers undefined unless the file is its own.
const TEXT_SOURCES = [readSql, readJson];
const LINE_SOURCES = [readLdif, readVertical, readYaml, readAligned, readColons];

/** Works out from its beginning what kind of export this is. `path` is where the bytes come from, if a file. */
export async function openExport(
  stream: AsyncIterable<Buffer>,
  path: string | undefined,
  request: Request,
): Promise<Export> {
  let bytes = await peek(stream, HEAD_LENGTH);
  const packed = isGzip(Buffer.concat(bytes.head));
  if (packed) bytes = await peek(gunzip(bytes.all), HEAD_LENGTH);
  try {
    const head = Buffer.concat(bytes.head);
    if (isSqlite(head)) return readSqlite({ head, all: bytes.all, path, packed }, request);
    refuseBySignature(head);
    return await openText(unfenced(decode(bytes.all)), request);
  } catch (error) {
    // The commands that refusals suggest are for the unpacked file.
    if (!packed || !(error instanceof UnreadableExport) || !/: (?!gzip).* FILE /.test(error.message))
      throw error;
    throw new UnreadableExport(`Unpack this file first, with gzip -d. ${error.message}`);
  }
}

async function openText(stream: AsyncIterable<string>, request: Request): Promise<Export> {
  const { head, all } = await peek(stream, HEAD_LENGTH);
  const text = { start: head.join('').slice(0, HEAD_LENGTH), all };
  if (text.start.length < HEAD_LENGTH && text.start.trim() === '') {
    throw new UnreadableExport('There is nothing to read. Check that the export ran, and try again.');
  }
  const structured = firstToAccept(TEXT_SOURCES, text, request);
  if (structured) return structured;

  refuseByContent(text.start);
  const lines = await sampleLines(splitLines(all, lineEndOf(text.start)));
  return firstToAccept(LINE_SOURCES, lines, request) ?? readDelimited(lines, request);
}

function firstToAccept<Input>(
  sources: ((input: Input, request: Request) => Export | undefined)[],
  input: Input,
  request: Request,
): Export | undefined {
  for (const source of sources) {
    const opened = source(input, request);
    if (opened) return opened;
  }
  return undefined;
}
