import { isUtf8 } from 'node:buffer';
import { markedEncoding, unmarkedUtf16 } from '../../../text.js';
import { peek } from './peek.js';

const HEAD_BYTES = 64 * 1024;

export interface Text {
  start: string;
  /** The start included. */
  all: AsyncIterable<string>;
}

/** Decodes an export, whichever encoding it was saved in. A byte-order mark is dropped. */
export async function* decode(bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const { head, all } = await peek(bytes, HEAD_BYTES);
  const start = Buffer.concat(head);
  const decoder = new TextDecoder(markedEncoding(start) ?? unmarkedUtf16(start) ?? guessedEncoding(start));
  for await (const chunk of all) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

function guessedEncoding(start: Buffer): string {
  // Code pages agree on ASCII, so taking one for another garbles names but never a hash.
  const wholeLines = start.subarray(0, start.lastIndexOf('\n') + 1);
  return isUtf8(wholeLines) ? 'utf-8' : 'windows-1252';
}
