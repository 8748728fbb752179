import type { Scheme } from '../../../hashes/stored-hash.js';
import type { Exchange } from '../../ask/interview.js';
import { finding, type RatedFinding } from '../../finding.js';
import { MAX_PEPPER_BYTES } from '../../pepper.js';

const NEVER_THE_REAL_PEPPER =
  'Never return a hash made with a real pepper: whoever can call the endpoint can read the pepper out of it, ' +
  'byte by byte with bcrypt.';
const USE_THE_STAND_IN =
  'Hash with the letter x repeated to the length of your pepper, and give that length as "pepperLength".';
const WHAT_IT_EXPOSES =
  'anyone who could call the endpoint may now know it, and would then need only your database to start guessing passwords. ' +
  'Replace the signing secret, and plan a new pepper.';

const LOOK_BEFORE_THE_HASH =
  'With no pepper, look for whatever is added to the password or done to it first.';

export const PEPPER_EXPOSED = finding(
  'pepper-exposed',
  'Only the password that fills all 72 bytes of bcrypt was recomputed, so a secret follows the others. Your ' +
    'real pepper is in these answers, and whoever can call the endpoint can read it out byte by byte.',
  `Stop returning these hashes now. ${USE_THE_STAND_IN} As for the real pepper, ${WHAT_IT_EXPOSES}`,
);

function pepperNote(pepper: Exchange['pepper']): string {
  if (!pepper) return '';
  if (pepper.kind === 'real') return ' The pepper that you gave did not explain it either.';
  return pepper.kind === 'unreadable'
    ? ` "pepperLength" was left out of account, since it is not a whole number from 1 to ${MAX_PEPPER_BYTES}.`
    : ` A stand-in pepper of ${pepper.bytes.length} bytes did not explain it either.`;
}

export function mismatch(
  { probe, pepper }: Partial<Exchange>,
  { advice = LOOK_BEFORE_THE_HASH }: Scheme,
): RatedFinding {
  return probe
    ? finding(
        'mismatch',
        `The hash for the probe with ${probe.feature} is not of that password, nor of any change to it that we tried.`,
        'Look for a filter or conversion that touches such passwords on their way to the hash function.',
      )
    : finding(
        'mismatch',
        `The hash is well-formed, but it is not of the password, nor of anything that we tried.${pepperNote(pepper)} ` +
          'That may be serious: a long prefix pushes the password out of bcrypt, and then every password works.',
        `${NEVER_THE_REAL_PEPPER} ${USE_THE_STAND_IN} If you have returned one, ${WHAT_IT_EXPOSES} ${advice}`,
      );
}
