import { type Derivation, OUTPUT_BYTES } from './kdf.js';

const KIB = 1024;
const MIB = 1024 * KIB;
const GIB = 1024 * MIB;

export const MAX_ANSWER_BYTES = 16 * KIB;
const MAX_BCRYPT_COST = 16;
const MAX_PBKDF2_ROUNDS = 10_000_000;
const MAX_MEMORY_BYTES = GIB;
const MAX_MEMORY_PASSES_BYTES = 4 * GIB;
const MAX_LANES = 16;
/** scrypt's buffers beside its main array grow with r × p, however small N is. */
const MAX_SCRYPT_BUFFER_BYTES = MIB;
const MAX_ESTIMATE_MS = 15_000;

/** The most that `memoryBytesOf` gives for a hash within the limits. */
export const LARGEST_JOB_BYTES = MAX_MEMORY_BYTES + MAX_SCRYPT_BUFFER_BYTES;

/** The part of a derivation that decides its cost. */
export type Job = Pick<Derivation, 'kdf' | 'salt' | 'outputBytes'>;

function scryptBufferBytes({ r, p }: { r: number; p: number }): number {
  return 128 * r * (p + 2);
}

function pbkdf2Rounds(iterations: number, blockBytes: number, outputBytes: number): number {
  return iterations * Math.ceil(outputBytes / blockBytes);
}

export function memoryBytesOf({ kdf }: Pick<Job, 'kdf'>): number {
  if (kdf.algorithm === 'scrypt') return 128 * kdf.N * kdf.r + scryptBufferBytes(kdf);
  return 'm' in kdf ? kdf.m * KIB : 0;
}

/** Roughly how long one server core takes. It bounds a check's cost and never decides a grade. */
export function estimateMs({ kdf, salt, outputBytes }: Job): number {
  switch (kdf.algorithm) {
    case 'bcrypt':
      return 2 ** kdf.cost * 0.06;
    case 'pbkdf2': {
      const blockBytes = OUTPUT_BYTES[kdf.hashFunction];
      return pbkdf2Rounds(kdf.iterations, blockBytes, outputBytes) * (blockBytes > 32 ? 0.0008 : 0.0004);
    }
    case 'scrypt': {
      // Its two PBKDF2 steps hash the salt, and the whole buffer, once for every 32 bytes they produce.
      const hashedBytes = 4 * kdf.r * kdf.p * (salt.length + outputBytes);
      return ((128 * kdf.N * kdf.r * kdf.p + hashedBytes) / MIB) * 3;
    }
    default: {
      // With several lanes the library starts a thread for each, four times in every pass.
      const threads = kdf.p > 1 ? 4 * kdf.p * kdf.t : 0;
      return ((kdf.m * kdf.t) / KIB) * 1.2 + threads * 0.1;
    }
  }
}

function memoryLimitOf(bytes: number, passes: number, lanes: number): string | undefined {
  if (bytes > MAX_MEMORY_BYTES) return '1 GiB of memory';
  if (lanes > MAX_LANES) return `${MAX_LANES} lanes`;
  return bytes * passes > MAX_MEMORY_PASSES_BYTES ? '4 GiB of memory × passes' : undefined;
}

function costLimitOf({ kdf, outputBytes }: Job): string | undefined {
  switch (kdf.algorithm) {
    case 'bcrypt':
      return kdf.cost > MAX_BCRYPT_COST ? `bcrypt cost ${MAX_BCRYPT_COST}` : undefined;
    case 'pbkdf2':
      return pbkdf2Rounds(kdf.iterations, OUTPUT_BYTES[kdf.hashFunction], outputBytes) > MAX_PBKDF2_ROUNDS
        ? '10 million iterations × output blocks'
        : undefined;
    case 'scrypt':
      return (
        memoryLimitOf(128 * kdf.N * kdf.r, kdf.p, kdf.p) ??
        (scryptBufferBytes(kdf) > MAX_SCRYPT_BUFFER_BYTES ? '1 MiB of memory for r × p blocks' : undefined)
      );
    default:
      return memoryLimitOf(kdf.m * KIB, kdf.t, kdf.p);
  }
}

/** Names the limit that a hash breaks, if any. A started hash cannot be stopped, so this comes first. */
export function brokenLimit(job: Job): string | undefined {
  const tooSlow = estimateMs(job) > MAX_ESTIMATE_MS;
  return costLimitOf(job) ?? (tooSlow ? `an estimated ${MAX_ESTIMATE_MS / 1000} s for one hash` : undefined);
}
