import type { SlowHash, StoredHash } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { finding, type RatedFinding } from '../finding.js';
import { cutHash } from './digest-length.js';

const USE_A_SLOW_HASH = 'Hash passwords with Argon2id (m=19456 KiB, t=2, p=1 or more), scrypt or bcrypt';

export function unknownFormat(why: string): RatedFinding {
  return finding(
    'unknown-format',
    `The stored value ${why}.`,
    'Give the whole string that bcrypt, scrypt, PBKDF2 or Argon2 produced, from before any encryption.',
  );
}

/** What it means that a string is not a whole hash of one of the four slow algorithms. */
export function unsoundScheme(hash: Exclude<StoredHash, SlowHash>): RatedFinding {
  switch (hash.kind) {
    case 'cut':
      return cutHash(hash.scheme);
    case 'opaque':
      return unknownFormat(hash.why);
    case 'legacy':
      return finding(
        'legacy-scheme',
        `The stored value has the shape of ${hash.scheme.name}, an old scheme that graphics cards guess quickly.`,
        `${USE_A_SLOW_HASH}, and rehash each password at its next sign-in.`,
      );
    case 'fast':
      return finding(
        'fast-hash',
        `The stored value ${hash.bare ? 'has the shape of' : 'is'} ${algorithmName(hash.algorithm)} ` +
          `(${hash.scheme.name}). Salted or not, a fast hash allows billions of guesses a second.`,
        `${USE_A_SLOW_HASH}. Wrap the existing digests in it now, and rehash at each sign-in.`,
      );
    case 'plaintext':
      return finding(
        'plaintext',
        `The stored value gives away the password itself (${hash.scheme.name}).`,
        `${USE_A_SLOW_HASH}, and replace every stored password with its hash, in backups too.`,
      );
  }
}
