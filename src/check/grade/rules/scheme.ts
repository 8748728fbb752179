import type { SlowHash, StoredHash } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { finding, type RatedFinding } from '../../finding.js';
import { cutHash } from './digest-length.js';

const USE_A_SLOW_HASH = 'Hash passwords with Argon2id (m=19456 KiB, t=2, p=1 or more), scrypt or bcrypt';

const REHASH = `${USE_A_SLOW_HASH}, and rehash each password at its next sign-in.`;
const LEAVE_PHPASS = `On WordPress, upgrade to WordPress 6.8 or later, which moves each password to bcrypt at its next sign-in. Elsewhere: ${REHASH}`;

const CRYPT_ERROR = finding(
  'password-ignored',
  'The stored value is the mark that crypt() returns when it fails, and is the same for every password.',
  'Give crypt() a valid salt and cost, or call a function that makes its own, such as password_hash. Then reset every password stored as *0 or *1.',
);

const WHOLE_STRING =
  'Give the whole string that bcrypt, scrypt, PBKDF2 or Argon2 produced, from before any encryption.';

export function unknownFormat(why: string, fix = WHOLE_STRING): RatedFinding {
  return finding('unknown-format', `The stored value ${why}.`, fix);
}

/** What it means that a string is not a whole hash of one of the four slow algorithms. */
export function unsoundScheme(hash: Exclude<StoredHash, SlowHash>, text: string): RatedFinding {
  switch (hash.kind) {
    case 'cut':
      return cutHash(hash.scheme);
    case 'opaque':
      return text === '*0' || text === '*1' ? CRYPT_ERROR : unknownFormat(hash.why, hash.scheme.advice);
    case 'legacy':
      return finding(
        'legacy-scheme',
        `The stored value has the shape of ${hash.scheme.name}, an old scheme that graphics cards guess quickly.`,
        hash.algorithm === 'phpass' ? LEAVE_PHPASS : REHASH,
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
