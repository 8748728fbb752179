import { decoderFor } from '../../text.js';
import { COLLECTIONS } from '../records.js';
import { refuseNewerSchema } from '../store.js';
import { Checksums, type Entry, FORMAT, type Header, type Trailer } from './format.js';

const MAX_LINE_LENGTH = 4 * 1024 * 1024;

class DamagedDumpError extends Error {
  constructor(line: number, problem: string) {
    super(`The dump is refused at line ${line}: ${problem}. Nothing was imported.`);
  }
}

/** Takes a dump as shells save it: with a byte-order mark or CRLF, or in PowerShell's UTF-16. */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncIterable<{ number: number; text: string }> {
  let decoder: ReturnType<typeof decoderFor> | undefined;
  let number = 0;
  let rest = '';
  for await (const chunk of chunks) {
    decoder ??= decoderFor(chunk);
    const lines = (rest + decoder.decode(chunk, { stream: true })).split('\n');
    rest = lines.pop() ?? '';
    for (const text of lines) yield { number: ++number, text };
    if (rest.length > MAX_LINE_LENGTH)
      throw new DamagedDumpError(number + 1, 'the line is far too long for a record');
  }
  if (rest) yield { number: number + 1, text: rest };
}

function parse(text: string): Partial<Header & Entry & Trailer & { sum: string }> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Yields a dump's records, and throws at the first line that is not as it was written. */
export async function* readDump(
  chunks: AsyncIterable<Buffer>,
  onHeader: (header: Header) => void,
): AsyncIterable<Entry> {
  const checksums = new Checksums();
  let state: 'start' | 'records' | 'ended' = 'start';
  let last = 0;

  for await (const { number, text } of linesOf(chunks)) {
    if (text.trim() === '') continue;
    last = number;
    if (state === 'ended') throw new DamagedDumpError(number, 'something follows the end of the dump');
    const { sum, ...line } = parse(text) ?? {};
    if (state === 'start') {
      if (line.format !== FORMAT)
        throw new DamagedDumpError(number, 'this is not the header that `saltedhashed export` writes');
      refuseNewerSchema(line.schemaVersion ?? 0, 'The dump');
    }
    if (sum === undefined) throw new DamagedDumpError(number, 'the line is cut, or is not a JSON record');
    if (sum !== checksums.next(line))
      throw new DamagedDumpError(number, 'the line was changed, or one before it is missing');

    if (state === 'start') {
      state = 'records';
      onHeader(line as Header);
    } else if (line.end) {
      state = 'ended';
    } else if (
      line.collection &&
      COLLECTIONS.includes(line.collection) &&
      typeof line.record?.id === 'string'
    ) {
      yield { collection: line.collection, record: line.record };
    } else {
      throw new DamagedDumpError(number, 'the line is no record that this version knows');
    }
  }
  if (state !== 'ended')
    throw new DamagedDumpError(last + 1, last ? 'the dump is cut short here' : 'the input is empty');
}
