import type { HashFunction } from '../hashes/kdf.js';
import type { Grade } from './report.js';
import type { FindingCode } from './titles.js';

/** Recorded in every report. Change it whenever a value below changes. */
export const POLICY_VERSION = '2026-12.2';

/** The best result that a finding leaves possible. Null: it has no effect. */
export type Ceiling = Grade | 'unproven' | null;

/** The floors are those of the OWASP Password Storage Cheat Sheet of August 2026. */
export const POLICY = {
  floor: {
    bcrypt: { cost: 10 },
    pbkdf2: {
      sha1: 1_400_000,
      sha224: 600_000,
      sha256: 600_000,
      sha384: 220_000,
      sha512: 220_000,
    } satisfies Record<HashFunction, number>,
    /** Any one row. Memory is m, in KiB; passes are t. */
    argon2: [
      { memory: 47_104, passes: 1 },
      { memory: 19_456, passes: 2 },
      { memory: 12_288, passes: 3 },
      { memory: 9216, passes: 4 },
      { memory: 7168, passes: 5 },
    ],
    argon2iPasses: 3,
    /** Any one row. Memory is N × r; passes are p. */
    scrypt: [
      { memory: 2 ** 17 * 8, passes: 1 },
      { memory: 2 ** 16 * 8, passes: 2 },
      { memory: 2 ** 15 * 8, passes: 3 },
      { memory: 2 ** 14 * 8, passes: 5 },
      { memory: 2 ** 13 * 8, passes: 10 },
    ],
  },

  /** The best grade of each algorithm. */
  algorithms: { argon2id: 'A+', scrypt: 'A+', argon2i: 'A', argon2d: 'A', bcrypt: 'A', pbkdf2: 'A' },

  /** Findings that depend on a measure: at `from` or above the first ceiling applies, below it the second. */
  scales: {
    /** Work as a share of the floor. */
    'low-cost': { from: 0.1, ceilings: ['B', 'C'] },
    /** Bytes of salt. */
    'short-salt': { from: 4, ceilings: ['B', 'D'] },
    /** Bytes of the password that are kept. */
    truncated: { from: 64, ceilings: ['A', 'C'] },
  },
  /** Findings that come in kinds. */
  kinds: {
    'pre-hashed': { sha2: 'A', 'md5-or-sha1': 'B', 'raw-into-bcrypt': 'C' },
    'wrong-password-accepted': { 'near-miss': 'C', replaced: 'C', unrelated: 'F', empty: 'F', stored: 'F' },
  },
  saltBytes: 8,
  digestBytes: 16,

  findings: {
    trimmed: null,
    normalized: null,
    peppered: null,
    'sign-in-failed': null,
    'typed-password-left': null,
    'sessions-survive': null,
    'password-not-restored': null,
    'bcrypt-72-bytes': 'A',
    'probe-not-tested': 'A',
    escaped: 'B',
    decoded: 'B',
    'sign-in-differs': 'B',
    'hash-exposed': 'B',
    'plain-http': 'C',
    'case-folded': 'C',
    stripped: 'C',
    'non-ascii-lost': 'C',
    'salt-reused': 'D',
    'legacy-scheme': 'D',
    'fast-hash': 'F',
    plaintext: 'F',
    'password-leaked': 'F',
    'password-ignored': 'F',
    'short-digest': 'F',
    mismatch: 'unproven',
    'pepper-exposed': 'unproven',
    'unknown-format': 'unproven',
    'cost-over-limit': 'unproven',
    'way-failed': 'unproven',
  } satisfies Partial<Record<FindingCode, Ceiling>>,

  bestWithoutProbes: 'A',
  lowestPass: 'B',
} as const;
