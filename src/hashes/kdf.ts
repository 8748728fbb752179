export const HASH_FUNCTIONS = ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'] as const;
export type HashFunction = (typeof HASH_FUNCTIONS)[number];

export const OUTPUT_BYTES: Record<HashFunction, number> = {
  sha1: 20,
  sha224: 28,
  sha256: 32,
  sha384: 48,
  sha512: 64,
};

export type Argon2Variant = 'argon2id' | 'argon2i' | 'argon2d';

/** One of the four slow algorithms with its cost. Argon2's `m` is in KiB. */
export type Kdf =
  | { algorithm: 'bcrypt'; cost: number }
  | { algorithm: Argon2Variant; m: number; t: number; p: number; version: number }
  | { algorithm: 'scrypt'; N: number; r: number; p: number }
  | { algorithm: 'pbkdf2'; hashFunction: HashFunction; iterations: number };

/** Everything that one run of a slow algorithm needs. */
export interface Derivation {
  kdf: Kdf;
  input: Buffer;
  salt: Buffer;
  outputBytes: number;
  /** These two are for Argon2 only. */
  associatedData?: Buffer;
  secret?: Buffer;
}

/** Reads `SHA-256`, `sha256`, `HmacSHA256` and `PBKDF2WithHmacSHA256` alike. */
export function hashFunctionNamed(name: string): HashFunction | undefined {
  const plain = name
    .toLowerCase()
    .replace(/[-_ ]/g, '')
    .replace(/^(pbkdf2(with)?)?(hmac)?/, '');
  return HASH_FUNCTIONS.find((known) => known === plain);
}

function areCounts(...values: number[]): boolean {
  return values.every((value) => value >= 1 && Math.floor(value) === value);
}

/** Whether the algorithm's specification allows these values. It says nothing of their size. */
export function isDefined(kdf: Kdf): boolean {
  switch (kdf.algorithm) {
    case 'bcrypt':
      return areCounts(kdf.cost - 3);
    case 'pbkdf2':
      return areCounts(kdf.iterations);
    case 'scrypt':
      return areCounts(kdf.N, Math.log2(kdf.N), kdf.r, kdf.p);
    default:
      return areCounts(kdf.m, kdf.t, kdf.p) && (kdf.version === 16 || kdf.version === 19);
  }
}
