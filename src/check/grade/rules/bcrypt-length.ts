import { BCRYPT_INPUT_BYTES } from '../../../hashes/recompute.js';
import type { Reading } from '../../../hashes/stored-hash.js';
import { finding, type RatedFinding } from '../finding.js';

/** `password` has recomputed `reading`, and may have done so with only its beginning. */
export function bcryptIgnoredInput({ kdf, prepare }: Reading, password: Buffer): RatedFinding | undefined {
  if (kdf.algorithm !== 'bcrypt' || prepare || password.length <= BCRYPT_INPUT_BYTES) return undefined;
  return finding(
    'bcrypt-72-bytes',
    `Passwords over ${BCRYPT_INPUT_BYTES} bytes are accepted, but bcrypt ignores everything past that.`,
    `Refuse passwords over ${BCRYPT_INPUT_BYTES} bytes, or move to Argon2id, which has no such limit.`,
  );
}
