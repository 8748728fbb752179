import { pbkdf2, type ScryptOptions, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { bcrypt64, toBcrypt64 } from './encoding.js';
import type { Derivation } from './kdf.js';
import { brokenLimit, type Job, LARGEST_JOB_BYTES } from './limits.js';

const pbkdf2Async = promisify(pbkdf2);
const scryptAsync = promisify<Buffer, Buffer, number, ScryptOptions, Buffer>(scrypt);

/** Values that some site's library accepts but ours refuse. Completes "The stored value has ...". */
export function unsupportedValue({ kdf, salt, outputBytes }: Job): string | undefined {
  if (kdf.algorithm === 'scrypt') {
    return Math.log2(kdf.N) >= 16 * kdf.r
      ? 'an N that RFC 7914 does not allow with so small an r'
      : undefined;
  }
  if (!('m' in kdf)) return undefined;
  if (salt.length < 8) return 'a salt under the 8 bytes that the reference Argon2 requires';
  if (outputBytes < 4) return 'a digest under the 4 bytes that Argon2 requires';
  return kdf.m < 8 * kdf.p ? 'less than the 8 KiB for each lane that Argon2 requires' : undefined;
}

/** Runs a slow algorithm on libuv's threads, loading its library on first use. Call it through a `HashGate`. */
export async function derive(derivation: Derivation): Promise<Buffer> {
  // Callers look at the limits themselves in order to report them. This is for one that forgets.
  const limit = brokenLimit(derivation);
  if (limit) throw new RangeError(`refused to compute a hash over the limit of ${limit}`);

  const { kdf, input, salt, outputBytes, associatedData, secret } = derivation;
  switch (kdf.algorithm) {
    case 'bcrypt': {
      const { default: bcrypt } = await import('bcrypt');
      // Always as $2b$: the library refuses $2y$, and its $2a$ imitates a length overflow that the
      // libraries still writing $2a$ never had.
      const setting = `$2b$${String(kdf.cost).padStart(2, '0')}$${toBcrypt64(salt)}`;
      return bcrypt64((await bcrypt.hash(input, setting)).slice(setting.length)).bytes;
    }
    case 'pbkdf2':
      return pbkdf2Async(input, salt, kdf.iterations, outputBytes, kdf.hashFunction);
    case 'scrypt':
      return scryptAsync(input, salt, outputBytes, {
        N: kdf.N,
        r: kdf.r,
        p: kdf.p,
        maxmem: LARGEST_JOB_BYTES,
      });
    default: {
      const { default: argon2 } = await import('argon2');
      return argon2.hash(input, {
        raw: true,
        type: argon2[kdf.algorithm],
        version: kdf.version,
        memoryCost: kdf.m,
        timeCost: kdf.t,
        parallelism: kdf.p,
        hashLength: outputBytes,
        salt,
        associatedData,
        secret,
      });
    }
  }
}
