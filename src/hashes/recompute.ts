import { timingSafeEqual } from 'node:crypto';
import { unsupportedValue } from './derive.js';
import type { Hasher } from './gate.js';
import { brokenLimit, type Job } from './limits.js';
import type { Reading, SlowHash } from './stored-hash.js';

export const BCRYPT_INPUT_BYTES = 72;

export function jobOf({ kdf, salt, digest }: Reading, outputBytes = digest.length): Job {
  return { kdf, salt, outputBytes };
}

export function isComputable(job: Job): boolean {
  return brokenLimit(job) === undefined && unsupportedValue(job) === undefined;
}

/** The bytes that decide the digest: two passwords with the same input have the same hash. */
export function inputOf({ kdf, prepare }: Reading, password: Buffer): Buffer {
  const input = prepare ? prepare(password) : password;
  return kdf.algorithm === 'bcrypt' ? input.subarray(0, BCRYPT_INPUT_BYTES) : input;
}

/** Whether the digest is the beginning of the `outputBytes` that `password` gives. */
export async function isBeginningOf(
  reading: Reading,
  password: Buffer,
  outputBytes: number,
  hasher: Pick<Hasher, 'derive'>,
): Promise<boolean> {
  const { digest, associatedData } = reading;
  const input = inputOf(reading, password);
  const derived = await hasher.derive({ ...jobOf(reading, outputBytes), input, associatedData });
  return digest.length > 0 && timingSafeEqual(derived.subarray(0, digest.length), digest);
}

/** Whether `password` gives exactly this hash. Every pass rests on this answer. */
export async function matches(
  reading: Reading,
  password: Buffer,
  hasher: Pick<Hasher, 'derive'>,
): Promise<boolean> {
  return reading.canonical && isBeginningOf(reading, password, reading.digest.length, hasher);
}

/** The length that a well-formed digest would have had, if its mismatch could come from a cut. */
export function uncutBytesOf({ openEnded, readings: [reading] }: SlowHash): number | undefined {
  const { kdf, digest, canonical } = reading;
  // Argon2 mixes the length into its output. The others' cut digests match, unless they end in mid-byte.
  if (!openEnded || digest.length === 32 || (canonical && !('m' in kdf))) return undefined;
  return [32, 64].find((bytes) => bytes > digest.length);
}
