import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UnreadableExport } from '../export.js';

/** Dumps shrink about tenfold, and a table of nothing but NULLs some fiftyfold. */
const MAX_GROWTH = 200;
const ALWAYS_UNPACKED = 2 * 1024 * 1024;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export async function* gunzip(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const unpacker = createGunzip({ chunkSize: 64 * 1024 });
  // A failure on either side ends the loop below with its error.
  pipeline(Readable.from(packed), unpacker, () => {});
  let unpacked = 0;
  try {
    for await (const chunk of unpacker) {
      unpacked += chunk.length;
      if (unpacked > ALWAYS_UNPACKED && unpacked > unpacker.bytesWritten * MAX_GROWTH) {
        throw new UnreadableExport(
          `This gzip file unpacks to over ${MAX_GROWTH} times its size, as no export does. If you trust it: gzip -dc FILE | saltedhashed audit -`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new UnreadableExport('This gzip file is damaged or cut short. Make or copy it again.');
  }
}
