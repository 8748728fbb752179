import { isEmpty } from '../cell.js';
import { type Column, chooseColumn, severalColumns, wantedColumns } from './column.js';
import { mayBePasswordName } from './column-names.js';
import { type Export, type Row, type Source, UnreadableExport } from './export.js';
import { type Line, sampleLines } from './lines.js';

/** A document's values by their dotted paths. A document that is itself a value has the path ''. */
type Fields = Map<string, string>;

const MAX_DEPTH = 8;

/** Reads rows that are JSON documents, given the text of each. */
export async function readJson(
  documents: AsyncIterable<Line[]>,
  format: Source['format'],
  wanted: string | undefined,
): Promise<Export> {
  const { sample, all } = await sampleLines(documents);
  const columns = columnsOf(sample);
  if (wanted === undefined) refuseWrappedRows(columns);
  const column = fieldToRead(columns, wanted);
  const path = column.name ?? '';
  const source: Source = { format, column: path || null, headerLine: null, titleLines: [], blankLines: 0 };
  const seenPaths = new Set(columns.map(({ name }) => name ?? ''));

  let found = wanted === undefined;

  /** Documents need not share their fields: old ones may keep the password under another name. */
  function refuseLateRival(fields: Fields): void {
    for (const [name, value] of fields) {
      if (!seenPaths.has(name) && !isEmpty(value) && mayBePasswordName(name)) {
        throw severalColumns([column, { name, number: columns.length + 1 }]);
      }
    }
  }

  function cellOf(text: string): string | null {
    const fields = parseFields(text);
    if (!fields) return null;
    if (wanted === undefined) refuseLateRival(fields);
    found ||= fields.has(path);
    return fields.get(path) ?? (holdsSomethingElse(fields, path) ? null : '');
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of all) {
      const filled = batch.filter(({ text }) => text.trim() !== '');
      source.blankLines += batch.length - filled.length;
      yield filled.map(({ number, text }) => ({ line: number, cell: cellOf(text) }));
    }
    if (!found)
      throw new UnreadableExport('No field matches --column. Give its name, with dots for nested fields.');
  }
  return { source, rows: rows() };
}

function fieldToRead(columns: Column[], wanted: string | undefined): Pick<Column, 'name' | 'number'> {
  // With no field in sight, each row is broken or empty. A named field may turn up in later documents.
  const inSight = wanted === undefined ? columns : wantedColumns(columns, wanted);
  return inSight.length > 0 ? chooseColumn(columns, wanted) : { number: columns.length + 1, name: wanted };
}

/** Whether a document without the field has a different shape there, which is not the same as no password. */
function holdsSomethingElse(fields: Fields, path: string): boolean {
  const isAround = (name: string): boolean =>
    name === '' || path === '' || name.startsWith(`${path}.`) || path.startsWith(`${name}.`);
  return [...fields].some(([name, value]) => value !== '' && isAround(name));
}

function columnsOf(documents: Line[]): Column[] {
  const columns = new Map<string, Column>();
  for (const { text } of documents) {
    for (const [path, value] of parseFields(text) ?? []) {
      const column = columns.get(path) ?? { number: columns.size + 1, name: path || undefined, sample: [] };
      column.sample.push(value);
      columns.set(path, column);
    }
  }
  return [...columns.values()];
}

function refuseWrappedRows(columns: Column[]): void {
  const isSecondRow = ({ name = '', sample }: Column): boolean =>
    sample.length === 1 && /^\w+\.2\.\w+$/.test(name) && mayBePasswordName(name);
  if (columns.some(isSecondRow)) {
    throw new UnreadableExport(
      "The rows are in a list inside a document. Take the list out first: jq -c '.users[]' FILE | saltedhashed audit -",
    );
  }
}

function parseFields(text: string): Fields | undefined {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    // The parser's message quotes the text.
    return undefined;
  }
  const fields: Fields = new Map();
  flatten(document, '', 0, fields);
  return fields;
}

function flatten(value: unknown, path: string, depth: number, fields: Fields): void {
  if (typeof value !== 'object' || value === null || depth === MAX_DEPTH) {
    fields.set(path, typeof value === 'object' && value !== null ? '{}' : String(value ?? ''));
  } else if ('$binary' in value) {
    fields.set(path, binaryAsHex(value.$binary));
  } else {
    for (const [key, inner] of Object.entries(value)) {
      // Lists count from 1, like columns. MongoDB's wrappers, such as $oid and $date, are not fields.
      const step = Array.isArray(value) ? String(Number(key) + 1) : key;
      const wrapper = depth > 0 && key.startsWith('$');
      flatten(inner, wrapper ? path : path ? `${path}.${step}` : step, depth + 1, fields);
    }
  }
}

/** mongoexport writes bytes, which is what Python's bcrypt returns, in one of two ways. */
function binaryAsHex(binary: unknown): string {
  const base64 = typeof binary === 'object' && binary !== null && 'base64' in binary ? binary.base64 : binary;
  return typeof base64 === 'string' ? `\\x${Buffer.from(base64, 'base64').toString('hex')}` : '{}';
}
