// Joins what each way and search showed into one report. The worst of them decides.
import { type RatedFinding, withoutCeiling } from '../check/finding.js';
import { ceilingsOf, severityOf, verdictOf, worstFirst, worstOf } from '../check/grade/ceilings.js';
import type { Checked } from '../check/grade/grade-check.js';
import { type Ceiling, POLICY_VERSION } from '../check/policy.js';
import type { Outcome, Report, TestResult } from '../check/report.js';
import { asInAWalk } from './findings.js';
import type { Site } from './site/site.js';

export interface WayResult extends Pick<Report, 'outcome' | 'grade' | 'algorithm' | 'parameters'> {
  name: string;
}

export interface SearchResult {
  name: string;
  outcome: Outcome;
  /** How much it printed. */
  bytes: number;
}

export interface Untested {
  what: string;
  /** A line for the site file that would test it. */
  line: string;
}

export interface WalkFields {
  ways: WayResult[];
  searches: SearchResult[];
  /** The usernames of the accounts that `newAccount` ways made. */
  accountsLeft: string[];
  untested: Untested[];
}

/** What one way or search showed. With no `checked` and no finding, it ran and left the row alone. */
export interface Shown {
  name: string;
  checked?: Checked | undefined;
  findings: RatedFinding[];
  /** The walk did not get this far. */
  skipped?: boolean;
}

export interface Walked {
  /** `change`, then `signIn`, then the others. */
  ways: Shown[];
  searches: (Shown & { bytes: number })[];
  accountsLeft: string[];
}

const OF_THE_LOGIN = ['sign-in-failed', 'sign-in-differs', 'wrong-password-accepted'];
/** These are about an endpoint. */
const NOT_IN_A_WALK = ['answers', 'tls', 'sign-in-reset'];

function untestedIn({ ways, searches, wrongPasswords }: Site): Untested[] {
  const has = (kind: string, step?: string): boolean =>
    ways.some((way) => way.kind === kind && (!step || way.steps.some((one) => one.kind === step)));
  const all: [tested: boolean, what: string, line: string][] = [
    [
      has('setPassword', 'link'),
      'A reset by mail',
      'reset: [/forgot, { link: ./latest-mail }]  # under setPassword',
    ],
    [has('setPassword', 'run'), "An admin's tool", 'admin: { run: ./set-password }  # under setPassword'],
    [has('newAccount'), 'Signing up', 'newAccount: { signUp: /join }'],
    [has('keepPassword'), 'Saving a profile', 'keepPassword: { profile: /account }'],
    [searches.length > 0, 'Logs, mails and other tables', 'search: { log: cat app.log }'],
    [wrongPasswords === 'all', 'The empty, the stored and a replaced password', 'wrongPasswords: all'],
  ];
  return all.filter(([tested]) => !tested).map(([, what, line]) => ({ what, line }));
}

/** `change` took the tries at the login too, but what they found is `signIn`'s. */
function findingsIn(all: Shown[]): RatedFinding[] {
  return all.flatMap(({ name, checked, findings }) => [
    ...(checked?.rated.findings ?? []).map((one) => ({
      ...asInAWalk(one),
      way: OF_THE_LOGIN.includes(one.code) ? 'signIn' : name,
    })),
    ...findings.map((one) => ({ ...one, way: name })),
  ]);
}

function verdictOn(
  { name, checked, skipped }: Shown,
  findings: RatedFinding[],
): WayResult & { ceiling: Ceiling } {
  const own = findings.filter(({ way }) => way === name);
  const ceiling = worstOf([checked?.rated.best ?? null, ...ceilingsOf(own)]);
  const { outcome, grade } =
    ceiling === null ? ({ outcome: 'passed', grade: null } as const) : verdictOf(ceiling);
  const notRun =
    skipped ||
    (!checked?.rated.best && own.some(({ code }) => code === 'way-failed') && outcome !== 'failed');
  const { algorithm = null, parameters = {} } = checked?.report ?? {};
  return { name, outcome: notRun ? 'unreachable' : outcome, grade, algorithm, parameters, ceiling };
}

function checklistOf(ways: Shown[], findings: RatedFinding[]): Record<string, TestResult> {
  const [ofChange = {}, ...others] = ways.map(({ checked }) => checked?.report.tests ?? {});
  const failed = others.flatMap((tests) => Object.entries(tests).filter(([, result]) => result === 'failed'));
  const leaked = findings.some(
    ({ code, way }) => /^(password-leaked|hash-exposed)$/.test(code) && ways.some(({ name }) => name === way),
  );
  const all = {
    ...ofChange,
    ...Object.fromEntries(failed),
    ...(leaked && { 'sign-in-leaks': 'failed' as const }),
  };
  return Object.fromEntries(Object.entries(all).filter(([id]) => !NOT_IN_A_WALK.includes(id)));
}

export function reportOf(site: Site, walked: Walked, ofTheWhole: RatedFinding[]): Report & WalkFields {
  const findings = worstFirst([...findingsIn([...walked.ways, ...walked.searches]), ...ofTheWhole]);
  const signIn = walked.ways[0]?.checked?.report.signIn ?? null;
  const ways = walked.ways.map((way) => verdictOn(way, findings));
  const searches = walked.searches.map((search) => ({ ...verdictOn(search, findings), bytes: search.bytes }));
  const verdict = verdictOf(worstOf([...ways, ...searches].map(({ ceiling }) => ceiling)));
  const unreachable = verdict.outcome !== 'failed' && ways[0]?.outcome === 'unreachable';
  const [weakest] = ways
    .filter(({ algorithm }) => algorithm !== null)
    .toSorted((a, b) => severityOf(b.ceiling) - severityOf(a.ceiling));
  return {
    ...(unreachable ? { outcome: 'unreachable', grade: null } : verdict),
    algorithm: weakest?.algorithm ?? null,
    parameters: weakest?.parameters ?? {},
    policy: POLICY_VERSION,
    findings: findings.map(withoutCeiling),
    tests: checklistOf(walked.ways, findings),
    signIn,
    ways: ways.map(({ ceiling: _, ...way }) =>
      way.name === 'signIn' && way.outcome === 'passed' && !signIn?.verified
        ? { ...way, outcome: 'unproven', grade: null }
        : way,
    ),
    searches: searches.map(({ name, outcome, bytes }) => ({ name, outcome, bytes })),
    accountsLeft: walked.accountsLeft,
    untested: untestedIn(site),
  };
}
