import { TextDecoder } from 'node:util';

/** The encoding that a byte-order mark at the start names, if there is one. */
export function markedEncoding(start: Buffer): string | undefined {
  const mark = start.toString('hex', 0, 3);
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  return mark === 'efbbbf' ? 'utf-8' : undefined;
}

/** Reads text as editors and shells save it: UTF-8 with or without a byte-order mark, or PowerShell's UTF-16. */
export function decoderFor(start: Buffer): TextDecoder {
  return new TextDecoder(markedEncoding(start) ?? 'utf-8');
}

export function decodeText(file: Buffer): string {
  return decoderFor(file).decode(file);
}
