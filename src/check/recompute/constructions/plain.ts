import { BCRYPT_INPUT_BYTES } from '../../../hashes/recompute.js';
import { finding } from '../../finding.js';
import { type Construction, feedsBcrypt } from './construction.js';

export const BCRYPT_IGNORES_THE_REST = finding(
  'bcrypt-72-bytes',
  `Passwords over ${BCRYPT_INPUT_BYTES} bytes are accepted, but bcrypt ignores everything past that.`,
  `Refuse passwords over ${BCRYPT_INPUT_BYTES} bytes, or move to Argon2id, which has no such limit.`,
);

/** The password goes in as it is. */
export const PLAIN: Construction = {
  recipesFor: (reading) => [reading],
  findingsFor: (reading, password) =>
    feedsBcrypt(reading) && password.length > BCRYPT_INPUT_BYTES ? [BCRYPT_IGNORES_THE_REST] : [],
};
