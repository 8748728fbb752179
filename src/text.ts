import { TextDecoder } from 'node:util';

/** Reads text as editors and shells save it: UTF-8 with or without a byte-order mark, or PowerShell's UTF-16. */
export function decoderFor(start: Buffer): TextDecoder {
  return new TextDecoder({ fffe: 'utf-16le', feff: 'utf-16be' }[start.toString('hex', 0, 2)] ?? 'utf-8');
}

export function decodeText(file: Buffer): string {
  return decoderFor(file).decode(file);
}
