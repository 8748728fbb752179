import { errorCode } from '../error-code.js';

/** An application and the server in front of it may each compress once. */
const MOST_LAYERS = 2;

function undo(coding: string, body: Buffer, maxOutputLength: number): Buffer {
  // Loaded here, since we ask for no compression and nearly every server obeys.
  const zlib = process.getBuiltinModule('node:zlib');
  const decoders = new Map([
    ['gzip', zlib.gunzipSync],
    ['x-gzip', zlib.gunzipSync],
    // Some servers leave out the zlib wrapper, whose first byte always ends in 8.
    ['deflate', (body[0] ?? 0) % 16 === 8 ? zlib.inflateSync : zlib.inflateRawSync],
    ['br', zlib.brotliDecompressSync],
    // Node has it from 22.15.
    ['zstd', Reflect.get(zlib, 'zstdDecompressSync')],
  ]);
  const decode: typeof zlib.gunzipSync | undefined = decoders.get(coding);
  if (!decode) throw new Error('unknown content coding');
  return decode(body, { maxOutputLength });
}

/**
 * Undoes a Content-Encoding, and stops at `maxBytes` of output. Undefined when it cannot be undone:
 * servers also put a character set in that header, or name a compression that they did not apply.
 */
export function decompress(
  body: Buffer,
  contentEncoding: string | undefined,
  maxBytes: number,
): Buffer | 'too-large' | undefined {
  const codings = (contentEncoding?.toLowerCase().match(/[^\s,]+/g) ?? []).filter(
    (one) => one !== 'identity',
  );
  if (codings.length > MOST_LAYERS) return undefined;
  try {
    return codings.reduceRight((layer, coding) => undo(coding, layer, maxBytes), body);
  } catch (error) {
    return errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? 'too-large' : undefined;
  }
}
