import { BASE64, base64, HEX, paddedLength } from '../encoding.js';
import type { Kdf } from '../kdf.js';
import { type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Lambdaworks scrypt', setting: 'N, r and p in SCryptUtil.scrypt' };

/** One hex number: log2(N) from bit 16 up, then a byte each for r and p. */
export function unpackScryptCost(text: string): Kdf {
  const packed = Number.parseInt(text, 16);
  return {
    algorithm: 'scrypt',
    N: 2 ** Math.floor(packed / 0x10000),
    r: Math.floor(packed / 0x100) % 0x100,
    p: packed % 0x100,
  };
}

/** `$s0$e0801$<salt>$<digest>`. */
export const lambdaworks: Format = (text) => {
  if (!text.startsWith('$s0$')) return undefined;
  const layout = { scheme, algorithm: 'scrypt', shapes: [HEX, BASE64, BASE64] } as const;
  return readFields(text.slice('$s0$'.length), layout, ([cost, salt, digest]) =>
    slowHash(scheme, unpackScryptCost(cost), {
      salt: base64(salt),
      digest: base64(digest),
      // The Java library always writes 32 bytes. Its ports write other lengths, which their padding marks.
      digestLength: Math.max(digest.endsWith('=') ? 0 : paddedLength(32), Math.ceil(digest.length / 4) * 4),
    }),
  );
};
