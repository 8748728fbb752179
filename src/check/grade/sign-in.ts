// Turns what was seen at a login into all that follows from it. Nothing else reads the observations.
import type { RatedFinding } from '../finding.js';
import { type Observation, type Result, type Try, waitedLonger } from '../observations.js';
import { type LoginMemory, type TestResult, WRONG_KINDS, type WrongKind } from '../report.js';
import type { Checklist } from './checklist.js';
import * as rules from './rules/login.js';

export interface Circumstances {
  earlier: LoginMemory;
  /** Another check will follow, so a difference over symbols can wait for its word. */
  confirmLater?: boolean | undefined;
  /** Wrong passwords were withheld because of a lock-out. */
  heldBack?: boolean | undefined;
}

export interface SignInVerdict {
  verified: boolean;
  findings: RatedFinding[];
  tests: Checklist;
  memory: LoginMemory;
  lockedOut: boolean;
}

const OPTIONAL_TESTS = {
  empty: 'sign-in-empty',
  stored: 'sign-in-stored',
  replaced: 'sign-in-replaced',
} as const;

function isRight({ password }: Try): boolean {
  return password === 'symbols' || password === 'plain';
}

function isTry(seen: Observation | undefined, result: Result): seen is Try {
  return seen?.saw === 'try' && seen.result === result;
}

function isOpen(seen: Observation | undefined): boolean {
  return seen?.saw === 'control' && seen.open;
}

function isEnded(seen: Observation | undefined): boolean {
  return seen?.saw === 'session' && !seen.alive;
}

/** A success, the control, the refusal, that success still signed in, and the right password: with nothing between. */
function isRefusalAt(all: Observation[], index: number): boolean {
  const [control, wrong, session, last] = all.slice(index - 1);
  const first = all.slice(0, index).findLast(({ saw }) => saw === 'try' || saw === 'password-set');
  return (
    isTry(first, 'accepted') &&
    control?.saw === 'control' &&
    !control.open &&
    isTry(wrong, 'refused') &&
    session?.saw === 'session' &&
    session.alive &&
    isTry(last, 'accepted') &&
    isRight(last) &&
    !waitedLonger(last, wrong)
  );
}

/** What the tries show of one kind of wrong password. Undefined if it was not tried. */
function resultOf(all: Observation[], kind: WrongKind): Result | undefined {
  const places = [...all.keys()].filter((index) => (all[index] as Try).password === kind);
  if (places.length === 0) return undefined;
  const gotIn = places.filter((index) => isTry(all[index], 'accepted'));
  if (gotIn.length === 0) return places.some((index) => isRefusalAt(all, index)) ? 'refused' : 'inconclusive';
  // It may have been shown a page that a cache had kept, or have met a stale row that the next try did not.
  const doubted = gotIn.every(
    (index) =>
      isOpen(all[index + 1]) ||
      isEnded(all[index + 2]) ||
      places.some((later) => later > index && isTry(all[later], 'refused')),
  );
  return doubted ? 'inconclusive' : 'accepted';
}

/** Whether a password with symbols signs in, where these tries say. */
function symbolsIn(tries: Try[]): 'alike' | 'differ' | undefined {
  const told = tries.filter((one) => isRight(one) && one.result !== 'inconclusive');
  const story = told.map(({ password, result }) => `${password} ${result}`);
  if (story.includes('symbols accepted')) return 'alike';
  return story.join() === 'symbols refused,plain accepted,symbols refused' ? 'differ' : undefined;
}

function testOf(passed: boolean, failed: boolean): TestResult {
  return failed ? 'failed' : passed ? 'passed' : 'not-tested';
}

function standing(one: RatedFinding, until: string): RatedFinding {
  return { ...one, message: `${one.message} This was found earlier, and stands until ${until}.` };
}

function untilRefused(kind: WrongKind): string {
  const needs = kind in OPTIONAL_TESTS ? 'sign-in on and "wrongPasswords" set to all' : 'sign-in on';
  return `such a password is refused, in a check with ${needs}`;
}

/** With no observations, there is no offer. A site must not be able to shed a failure by hiding its login. */
export function judgeSignIn(
  all: Observation[],
  { earlier, confirmLater, heldBack }: Circumstances,
): SignInVerdict {
  const tries = all.filter((seen) => seen.saw === 'try');
  const stop = all.find((seen) => seen.saw === 'stop');
  const end = all.find((seen) => seen.saw === 'end');
  const offered = all.length > 0;
  const signedIn = tries.some((one) => isRight(one) && one.result === 'accepted');

  const results = new Map(WRONG_KINDS.map((kind) => [kind, resultOf(all, kind)]));
  const accepted = WRONG_KINDS.filter(
    (kind) =>
      results.get(kind) === 'accepted' ||
      (earlier.accepted.includes(kind) && results.get(kind) !== 'refused'),
  );

  const now = symbolsIn(tries);
  const unconfirmed =
    now === 'differ' && confirmLater === true && !earlier.suspected && earlier.symbols !== 'differ';
  const symbols = (!unconfirmed && now) || (offered ? earlier.symbols : undefined);

  const seenLeaks = all
    .filter((seen) => seen.saw === 'leak')
    .map(({ what, where, how }) => ({ what, where, how }));
  // Only tries that ran their course have seen every page and cookie again.
  const oldLeaks = (signedIn && !stop ? [] : earlier.leaks).filter(
    ({ what }) => (offered || what === 'password') && !seenLeaks.some((leak) => leak.what === what),
  );

  const noWrongOne = signedIn && !stop && now !== 'differ' && results.get('near-miss') === undefined;
  const findings = [
    // Where anything gets in, a near miss is no news.
    ...accepted
      .filter((kind) => kind !== 'near-miss' || !accepted.includes('unrelated'))
      .map((kind) => {
        const found = rules.wrongPasswordAccepted(kind);
        return results.get(kind) === 'accepted' ? found : standing(found, untilRefused(kind));
      }),
    ...seenLeaks.map(rules.leaked),
    ...oldLeaks.map((leak) => standing(rules.leaked(leak), 'a whole sign-in no longer shows it')),
    symbols === 'differ' &&
      (now ? rules.DIFFERS : standing(rules.DIFFERS, 'a password with symbols signs in')),
    unconfirmed && rules.MAY_DIFFER,
    stop && rules.stoppedAt(stop),
    noWrongOne && (heldBack ? rules.HELD_BACK : rules.NO_WRONG_PASSWORD),
    end?.typed && rules.TYPED_PASSWORD_LEFT,
  ].filter((one) => typeof one === 'object');

  const testOfKinds = (...kinds: WrongKind[]): TestResult =>
    testOf(
      results.get(kinds[0] as WrongKind) === 'refused',
      kinds.some((kind) => results.get(kind) === 'accepted'),
    );
  const optional = WRONG_KINDS.filter(
    (kind) => kind in OPTIONAL_TESTS && results.get(kind),
  ) as (keyof typeof OPTIONAL_TESTS)[];
  const tests: Checklist = {
    'sign-in-control': testOf(
      all.some(({ saw }) => saw === 'control'),
      all.some(isOpen),
    ),
    'sign-in-right': testOf(signedIn, !signedIn && stop?.reason === 'refused'),
    'sign-in-symbols': testOf(now === 'alike', now === 'differ' && !unconfirmed),
    'sign-in-wrong': testOfKinds('near-miss', 'unrelated'),
    ...Object.fromEntries(optional.map((kind) => [OPTIONAL_TESTS[kind], testOfKinds(kind)])),
    'sign-in-leaks': testOf(signedIn, seenLeaks.length > 0),
    'sign-in-reset': testOf(end !== undefined, end?.typed === true),
  };

  const turnedAway =
    stop?.stage === 'last-password' && (stop.reason === 'refused' || stop.reason === 'rate-limit');
  return {
    verified:
      results.get('near-miss') === 'refused' && !stop && accepted.length === 0 && symbols !== 'differ',
    findings,
    tests: offered ? tests : {},
    memory: { accepted, leaks: [...seenLeaks, ...oldLeaks], symbols, suspected: unconfirmed },
    lockedOut: stop?.reason === 'lock-out' || turnedAway,
  };
}

/** Once a password with symbols has signed in, both sides are known to escape alike, and nothing is lost. */
export function excusingEscapes({ symbols }: LoginMemory, one: RatedFinding): RatedFinding {
  if (one.code !== 'escaped' || symbols !== 'alike') return one;
  const message = `${one.message} The login escapes alike, so this does not lower the grade.`;
  return { ...one, message, fix: 'Nothing, as long as both sides keep the same escaping.', ceiling: null };
}
