import type { Step, Trial } from '../../ask/sign-in/trial.js';
import { finding, findingOfKind, type RatedFinding } from '../../finding.js';
import { worstFirst } from '../ceilings.js';

const STEPS: Record<Step, string> = {
  offer: 'reading the offer',
  control: 'the control, before any password was typed',
  'right-password': 'the right password',
  'wrong-password': 'the wrong password',
};

const DIFFERS = finding(
  'sign-in-differs',
  'When we tried the right password, a plain one signed in, but one with quotes, %41, +, $, : and a letter ' +
    'outside ASCII did not. People who choose such a password are locked out.',
  'Find the escaping, decoding or filter that only one of the login and the password change applies, and remove it.',
);

const NEAR_MISS_ACCEPTED = findingOfKind(
  'wrong-password-accepted',
  'near-miss',
  'When we tried a wrong password, the test account signed in although its last letter was in the other case.',
  'Give the password, whole and with its case, to the verify function of your hashing library.',
);

const ANYTHING_ACCEPTED = findingOfKind(
  'wrong-password-accepted',
  'unrelated',
  'When we tried a wrong password, the test account signed in with one that has nothing in common with its own. ' +
    'Anyone may be able to sign in as anyone.',
  'Mend the comparison in the login now: look for a missing await, or a result that is ignored. Then end every session.',
);

function differs({ gotIn }: Trial): boolean {
  return gotIn.symbols === false && gotIn.plain === true;
}

export function isVerified(trial: Trial): boolean {
  return trial.gotIn.nearMiss === false && !differs(trial);
}

/** A site must not be able to shed this finding by making its login unusable, so it stands until disproved. */
export function wrongPasswordAccepted({ gotIn }: Trial, earlier: RatedFinding[]): RatedFinding[] {
  if (gotIn.nearMiss === false) return [];
  if (gotIn.unrelated !== undefined) return [gotIn.unrelated ? ANYTHING_ACCEPTED : NEAR_MISS_ACCEPTED];
  return worstFirst([...(gotIn.nearMiss ? [NEAR_MISS_ACCEPTED] : []), ...earlier]).slice(0, 1);
}

/** `earlier` is what `wrongPasswordAccepted` gave in the site's last check. */
export function signInFindings(trial: Trial, earlier: RatedFinding[]): RatedFinding[] {
  const { stopped } = trial;
  const accepted = wrongPasswordAccepted(trial, earlier).map((one) =>
    earlier.includes(one)
      ? {
          ...one,
          message: `${one.message} This was found earlier, and stands until a wrong password is refused.`,
        }
      : one,
  );
  return [
    ...accepted,
    ...(differs(trial) ? [DIFFERS] : []),
    ...(stopped
      ? [
          finding(
            'sign-in-failed',
            `Sign-in stopped at ${STEPS[stopped.step]}: ${stopped.what}.`,
            stopped.fix,
          ),
        ]
      : []),
  ];
}

/** Once a password with symbols has signed in, both sides are known to escape alike, and nothing is lost. */
export function excusingEscapes(trial: Trial | undefined, one: RatedFinding): RatedFinding {
  if (one.code !== 'escaped' || !trial?.gotIn.symbols) return one;
  const message = `${one.message} The login escapes alike, so this does not lower the grade.`;
  return { ...one, message, fix: 'Nothing, as long as both sides keep the same escaping.', ceiling: null };
}
