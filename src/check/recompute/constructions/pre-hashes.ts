import { createHash } from 'node:crypto';
import type { Reading } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { findingOfKind, type RatedFinding } from '../../finding.js';
import { type Construction, feedsBcrypt, withStep } from './construction.js';

export type Encoding = 'hex' | 'upper-case hex' | 'base64' | 'raw';

const RAW_INTO_BCRYPT = findingOfKind(
  'pre-hashed',
  'raw-into-bcrypt',
  'The raw bytes of a digest go into bcrypt. Most bcrypt libraries stop at a zero byte, so one password in ' +
    '256 is hashed as if it were empty, and all of those open one another.',
  'Encode the digest as base64 first, or move to Argon2id. Rehash each password at its next sign-in.',
);

function encoded(digest: Buffer, encoding: Encoding): Buffer {
  if (encoding === 'raw') return digest;
  return Buffer.from(
    encoding === 'upper-case hex' ? digest.toString('hex').toUpperCase() : digest.toString(encoding),
  );
}

function upToZero(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
}

/** A digest of the password goes into the slow hash. `meaning` is the finding for that, whatever the encoding. */
export function throughDigest(
  digestOf: (password: Buffer) => Buffer,
  encoding: Encoding,
  meaning: RatedFinding,
): Construction {
  const whole = (password: Buffer): Buffer => encoded(digestOf(password), encoding);
  const isRisky = (reading: Reading): boolean => encoding === 'raw' && feedsBcrypt(reading);
  return {
    recipesFor: (reading) => [
      ...(isRisky(reading) ? [withStep(reading, (password) => upToZero(whole(password)))] : []),
      withStep(reading, whole),
    ],
    findingsFor: (reading) => (isRisky(reading) ? [RAW_INTO_BCRYPT, meaning] : [meaning]),
  };
}

function preHash(algorithm: string, encoding: Encoding): Construction {
  const name = algorithmName(algorithm);
  const meaning = findingOfKind(
    'pre-hashed',
    algorithm === 'md5' || algorithm === 'sha1' ? 'md5-or-sha1' : 'sha2',
    `The slow hash is of the password's ${name} digest (${encoding}). That allows shucking: an attacker tests ` +
      `${name} digests leaked from other sites against your hashes, and cracks each match at the speed of ${name}.`,
    'Give the slow hash the password itself, or an HMAC of it under a key of your own. Rehash each password ' +
      'at its next sign-in.',
  );
  return throughDigest((password) => createHash(algorithm).update(password).digest(), encoding, meaning);
}

const ALGORITHMS = ['sha256', 'sha512', 'md5', 'sha1', 'sha384'];

/** Likeliest first. Meteor takes SHA-256 in hex, NodeBB SHA-512 in hex, and BCrypt.Net SHA-384 in base64. */
export const PRE_HASHES: Construction[] = [
  ...ALGORITHMS.map((algorithm) => preHash(algorithm, 'hex')),
  ...['sha384', 'sha256', 'sha512', 'sha1', 'md5'].map((algorithm) => preHash(algorithm, 'base64')),
  ...ALGORITHMS.map((algorithm) => preHash(algorithm, 'raw')),
  ...ALGORITHMS.map((algorithm) => preHash(algorithm, 'upper-case hex')),
  ...(['hex', 'base64', 'raw'] as const).map((encoding) => preHash('sha224', encoding)),
];

/** Some bcrypt libraries throw at a zero byte. Such a password would make a raw pre-hash an outage by chance. */
export function hasZeroInADigest(password: string): boolean {
  return ALGORITHMS.some((algorithm) => createHash(algorithm).update(password).digest().includes(0));
}
