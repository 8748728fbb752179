// The findings that only a walk makes, and its own advice where an endpoint's would mislead.
import type { Obstacle } from '../browse/obstacle.js';
import { finding, type RatedFinding } from '../check/finding.js';

export const SESSIONS_SURVIVE = finding(
  'sessions-survive',
  'A session from before a change of password still worked after it. Whoever had stolen the old password stays signed in.',
  "End the account's other sessions and tokens when its password changes.",
);

export function wayFailed({ what, fix }: Pick<Obstacle, 'what' | 'fix'>): RatedFinding {
  return finding('way-failed', `${what.replace(/^./, (first) => first.toUpperCase())}.`, fix);
}

export function unusablePassword({ what }: Pick<Obstacle, 'what'>): RatedFinding {
  return wayFailed({
    what: `the row changed, but ${what}`,
    fix:
      'Look for something that this way does to the password and the login does not. A new account may first need ' +
      'a "link" step, and "fields" that give it the account\'s text.',
  });
}

export function notRestored({ what }: Obstacle, statePath: string): RatedFinding {
  return finding(
    'password-not-restored',
    `SALTEDHASHED_PASSWORD was not put back: ${what}. The account's latest passwords are kept in ${statePath}.`,
    'Keep that file, and the next run goes on from it. Under a rule against reusing passwords, that is all it takes.',
  );
}

const NO_PEPPER_GIVEN =
  'If the site has a pepper, give it in SALTEDHASHED_PEPPER. It does not leave this machine.';

/** In a walk no hash leaves the owner's machine, and there is no stand-in. */
export function asInAWalk(one: RatedFinding): RatedFinding {
  switch (one.code) {
    case 'pepper-exposed':
      return finding(
        'mismatch',
        'Only the password that fills all 72 bytes of bcrypt was recomputed, so a secret follows the others.',
        NO_PEPPER_GIVEN,
      );
    case 'mismatch':
      return {
        ...one,
        fix: `Look for a second hashing, or anything else that is done to the password first. ${NO_PEPPER_GIVEN}`,
      };
    case 'unknown-format':
      return {
        ...one,
        fix: `${one.fix} If the salt or the cost has a column of its own, have "read" print those too, under a header.`,
      };
    default:
      return one;
  }
}
