import { isUtf8 } from 'node:buffer';
import { markedEncoding } from '../../../text.js';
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
  const decoder = new TextDecoder(markedEncoding(start) ?? guessedEncoding(start));
  for await (const chunk of all) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

function guessedEncoding(start: Buffer): string {
  // Hashes are ASCII, and in UTF-16 every other byte of ASCII is zero.
  const [even, odd] = [zeroShare(start, 0), zeroShare(start, 1)];
  if (odd > 0.3 && odd > 4 * even) return 'utf-16le';
  if (even > 0.3 && even > 4 * odd) return 'utf-16be';

  // Code pages agree on ASCII, so taking one for another garbles names but never a hash.
  const wholeLines = start.subarray(0, start.lastIndexOf('\n') + 1);
  return isUtf8(wholeLines) ? 'utf-8' : 'windows-1252';
}

function zeroShare(bytes: Buffer, offset: 0 | 1): number {
  let zeros = 0;
  for (let index = offset; index < bytes.length; index += 2) if (bytes[index] === 0) zeros++;
  return zeros / (bytes.length / 2);
}
