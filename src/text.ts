import { TextDecoder } from 'node:util';

/** The encoding that a byte-order mark at the start names, if there is one. */
export function markedEncoding(start: Buffer): string | undefined {
  const mark = start.toString('hex', 0, 3);
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  return mark === 'efbbbf' ? 'utf-8' : undefined;
}

/** UTF-16 that has no mark. It shows in ASCII text, where every other byte is zero. */
export function unmarkedUtf16(start: Buffer): string | undefined {
  const zeros = (offset: number): number =>
    start.filter((byte, at) => byte === 0 && at % 2 === offset).length;
  const [even, odd, least] = [zeros(0), zeros(1), 0.15 * start.length];
  if (odd > least && odd > 4 * even) return 'utf-16le';
  return even > least && even > 4 * odd ? 'utf-16be' : undefined;
}

/** Reads text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decoderFor(start: Buffer): TextDecoder {
  return new TextDecoder(markedEncoding(start) ?? unmarkedUtf16(start.subarray(0, 256)) ?? 'utf-8');
}

export function decodeText(file: Buffer): string {
  return decoderFor(file).decode(file);
}
