// The findings that a login can earn.
import { finding, findingOfKind, type RatedFinding } from '../../finding.js';
import type { Stage, Stop } from '../../observations.js';
import type { Leak, WrongKind } from '../../report.js';

const STAGES: Record<Stage, string> = {
  offer: 'reading the offer',
  control: 'the control, before any password was typed',
  'right-password': 'the right password',
  'wrong-password': 'the wrong password',
  'last-password': 'the right password after the wrong one',
};

const ACCEPTED: Record<WrongKind, [how: string, fix: string]> = {
  'near-miss': [
    'although its last letter was in the other case.',
    'Give the password, whole and with its case, to the verify function of your hashing library.',
  ],
  unrelated: [
    'with one that has nothing in common with its own. Anyone may be able to sign in as anyone.',
    'Mend the comparison in the login now: look for a missing await, or a result that is ignored. Then end every session.',
  ],
  empty: [
    'with the empty password. Anyone may be able to sign in as anyone.',
    'Look for a comparison that is skipped when the field is empty, or an LDAP bind that is then anonymous. Then end every session.',
  ],
  stored: [
    'with the stored string itself, so a stolen database needs no guessing.',
    'Remove the fallback that compares what was typed with the column, as for old rows in the clear.',
  ],
  replaced: [
    'with a password that had been replaced.',
    'Look for a cache of credentials, or a second copy of the hash, that a change of password leaves alone.',
  ],
};

export function wrongPasswordAccepted(kind: WrongKind): RatedFinding {
  const [how, fix] = ACCEPTED[kind];
  const message = `When we tried a wrong password, the test account signed in ${how}`;
  return findingOfKind('wrong-password-accepted', kind, message, fix);
}

const SYMBOLS_FAILED =
  'a plain password signed in, but before and after it, one with quotes, %41, +, $, : and a letter outside ASCII did not.';
const FIND_THE_FILTER =
  'Find the escaping, decoding or filter that only one of the login and the password change applies, and remove it.';

export const DIFFERS = finding(
  'sign-in-differs',
  `When we tried the right password, ${SYMBOLS_FAILED} People who choose such a password are locked out.`,
  FIND_THE_FILTER,
);

export const MAY_DIFFER = finding(
  'sign-in-failed',
  `Sign-in stopped at the right password: ${SYMBOLS_FAILED} Another check may have got in the way, so the ` +
    'grade is lowered only if our next, which comes soon, sees the same.',
  FIND_THE_FILTER,
);

export const TYPED_PASSWORD_LEFT = finding(
  'typed-password-left',
  'The last password could not be set, so the test account is left with one that was typed at the login. It may be in a log.',
  'Run another check, or change that password. Let the endpoint take a dozen requests in a row.',
);

export const NO_WRONG_PASSWORD = finding(
  'sign-in-failed',
  'The right password signed in, but "wrongPasswords" is none, so nothing shows that a wrong one is refused.',
  'Nothing, if your limiter cannot bear one failure in a check. Otherwise remove that setting.',
);

export const HELD_BACK = finding(
  'sign-in-failed',
  'The right password signed in. We tried no wrong one, because the login locked us out within the last week.',
  'Exempt the test account from the limiter, or have the endpoint clear its failures. Then ask for a check.',
);

export function stoppedAt({ stage, what, fix }: Stop): RatedFinding {
  return finding('sign-in-failed', `Sign-in stopped at ${STAGES[stage]}: ${what}.`, fix);
}

export function leaked({ what, where, how }: Leak): RatedFinding {
  return what === 'password'
    ? finding(
        'password-leaked',
        `A password that we set can be read out of ${where}, ${how}.`,
        "Find the code that copies the password there, and remove it. Real users' passwords went the same " +
          'way: delete the copies, and have those passwords changed.',
      )
    : finding(
        'hash-exposed',
        `The stored string is in ${where}, ${how}. Whoever sees it can guess at the password offline.`,
        'Leave the password column out of whatever serializes a user: sessions, tokens, templates and API replies.',
      );
}
