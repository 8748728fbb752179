import { createHash } from 'node:crypto';
import { BCRYPT_INPUT_BYTES } from '../../../hashes/recompute.js';
import { scaledFinding } from '../../finding.js';
import { POLICY } from '../../policy.js';
import type { Change, Suspect } from './change.js';

export function cutAt(length: number): Change {
  return {
    stage: 'cut',
    finding: scaledFinding(
      'truncated',
      length,
      `Only the first ${length} characters of the password are hashed.`,
      `Hash the whole password. If you need a maximum, make it ${POLICY.scales.truncated.from} or more and ` +
        'refuse longer passwords instead of cutting them.',
    ),
    apply: (password) => [
      Buffer.from(password.toString().slice(0, length)),
      password.subarray(0, length),
      Buffer.from([...password.toString()].slice(0, length).join('')),
    ],
  };
}

/** Symfony keeps the whole of a password that is too long for bcrypt by hashing it first. */
export const SYMFONY_PREHASH: Change = {
  stage: 'encode',
  finding: null,
  apply: (password) => [
    password.length > BCRYPT_INPUT_BYTES
      ? Buffer.from(createHash('sha512').update(password).digest('base64'))
      : password,
  ],
};

const USUAL = [72, 64, 32, 20, 50, 40, 30, 24, 25, 60, 48, 55, 56, 63, 71, 70, 31, 36, 80];
const EVERY = Array.from({ length: 53 }, (_, index) => 20 + index);

/** A cut under 20 characters shows in the challenges already. */
export const LENGTH_SUSPECTS: Suspect[] = [
  [SYMFONY_PREHASH],
  ...[...new Set([...USUAL, ...EVERY, 75, 90, 96, 99])].map((length) => [cutAt(length)]),
];
