import { timingSafeEqual } from 'node:crypto';
import { unsupportedValue } from './derive.js';
import type { Hasher } from './gate.js';
import { brokenLimit, type Job } from './limits.js';
import type { Reading, SlowHash } from './stored-hash.js';

export const BCRYPT_INPUT_BYTES = 72;

/** A reading together with whatever the site's own code adds to it, which no stored string records. */
export interface Recipe extends Reading {
  /** Argon2's secret key. */
  secret?: Buffer | undefined;
}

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
  recipe: Recipe,
  password: Buffer,
  outputBytes: number,
  hasher: Pick<Hasher, 'derive'>,
): Promise<boolean> {
  const { digest, associatedData, secret } = recipe;
  const input = inputOf(recipe, password);
  const derived = await hasher.derive({ ...jobOf(recipe, outputBytes), input, associatedData, secret });
  return digest.length > 0 && timingSafeEqual(derived.subarray(0, digest.length), digest);
}

/** Whether `password` gives exactly this hash. Every pass rests on this answer. */
export async function matches(
  recipe: Recipe,
  password: Buffer,
  hasher: Pick<Hasher, 'derive'>,
): Promise<boolean> {
  return recipe.canonical && isBeginningOf(recipe, password, recipe.digest.length, hasher);
}

/** The length that a well-formed digest would have had, if its mismatch could come from a cut. */
export function uncutBytesOf({ openEnded, readings: [reading] }: SlowHash): number | undefined {
  const { kdf, digest, canonical } = reading;
  // Argon2 mixes the length into its output. The others' cut digests match, unless they end in mid-byte.
  if (!openEnded || digest.length === 32 || (canonical && !('m' in kdf))) return undefined;
  return [32, 64].find((bytes) => bytes > digest.length);
}
