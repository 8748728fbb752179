import { CRYPT64, type Field, unpaddedLength, utf8 } from '../encoding.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'scrypt ($7$)' };
const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const COST_LENGTH = 11;

/** Six bits a character, lowest first. */
function littleEndian(text: string): number {
  return [...text].reduceRight((value, character) => value * 64 + ALPHABET.indexOf(character), 0);
}

function decodeDigest(text: string): Field {
  const groups = text.match(/.{1,4}/g) ?? [];
  const bytes = Buffer.alloc(groups.length * 3);
  for (const [index, group] of groups.entries()) bytes.writeUIntLE(littleEndian(group), index * 3, 3);
  const length = Math.floor((text.length * 3) / 4);
  return {
    text,
    bytes: bytes.subarray(0, length),
    canonical: bytes.subarray(length).every((byte) => byte === 0),
  };
}

/** libsodium's and libxcrypt's `$7$<log2 N><r><p><salt>$<digest>`. The salt is used as text. */
export const scryptCrypt: Format = (text) => {
  if (!text.startsWith('$7$')) return undefined;
  const layout = { scheme, algorithm: 'scrypt', shapes: [/^[!-~]*$/, CRYPT64] } as const;
  return readFields(text.slice('$7$'.length), layout, ([settings, digest]) => {
    const cost = settings.slice(0, COST_LENGTH);
    if (cost.length < COST_LENGTH || !CRYPT64.test(cost)) return malformed(scheme);
    return slowHash(
      scheme,
      {
        algorithm: 'scrypt',
        N: 2 ** littleEndian(cost.slice(0, 1)),
        r: littleEndian(cost.slice(1, 6)),
        p: littleEndian(cost.slice(6)),
      },
      {
        salt: utf8(settings.slice(COST_LENGTH)),
        digest: decodeDigest(digest),
        digestLength: unpaddedLength(32),
      },
    );
  });
};
