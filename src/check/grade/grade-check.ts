import type { Interview } from '../ask/interview.js';
import { PROBES } from '../ask/questions.js';
import { type RatedFinding, withoutCeiling } from '../finding.js';
import type { SignInRecord } from '../observations.js';
import { type Ceiling, POLICY_VERSION } from '../policy.js';
import type { RecomputedExchange } from '../recompute-queue.js';
import type { CheckMemory, Report } from '../report.js';
import { ceilingsOf, severityOf, verdictOf, worstFirst, worstOf } from './ceilings.js';
import { type Checklist, resultOf, testsOfStrings } from './checklist.js';
import { costAgainstFloor } from './cost.js';
import { type GradedAnswer, gradeAnswer } from './grade-answer.js';
import { loginMemoryIn, type ProbeResult, refusalFindings, rememberProbes } from './probe-memory.js';
import { PEPPER_EXPOSED } from './rules/mismatch.js';
import { plainHttp } from './rules/plain-http.js';
import { fingerprintOf, rememberSalts, saltReused } from './rules/salt-reuse.js';
import { unvariedSalts } from './rules/salt-variety.js';
import { sameHash } from './rules/same-hash.js';
import { type Circumstances, excusingEscapes, judgeSignIn, type SignInVerdict } from './sign-in.js';

/** All that one check found out. */
export interface Evidence {
  interview: Pick<Interview, 'outage' | 'refusals' | 'transports'>;
  exchanges: RecomputedExchange[];
  /** Absent when no sign-in was tried. */
  signIn: SignInRecord | undefined;
}

export interface Earlier extends Omit<Circumstances, 'earlier'> {
  /** What the site's previous check returned. */
  memory?: CheckMemory | undefined;
}

export interface Checked {
  report: Report;
  memory: CheckMemory;
  /** The login locked us out. */
  lockedOut: boolean;
  /** The findings with their effects, and the best grade of the weakest answer. An outage hides none of these. */
  rated: { findings: RatedFinding[]; best: Ceiling };
}

type Graded = RecomputedExchange & GradedAnswer;

function isRecomputed({ recomputation }: RecomputedExchange): boolean {
  return recomputation.proof === 'recomputed';
}

function severityOfString({ best, findings }: Graded): number {
  return severityOf(worstOf([best, ...ceilingsOf(findings)]));
}

function weakestFirst(answers: Graded[]): Graded[] {
  const work = (answer: Graded): number => costAgainstFloor(answer)?.work ?? 0;
  return answers.toSorted((a, b) => severityOfString(b) - severityOfString(a) || work(a) - work(b));
}

function kindOf({ algorithm, parameters }: Graded): string {
  return JSON.stringify([algorithm, parameters]);
}

/** A password of 72 bytes or more leaves bcrypt no room for a pepper after it, so only that one recomputes. */
function showsRealPepper(all: Graded[]): boolean {
  const filledBcrypt = (one: Graded): boolean => one.evidence.some(({ code }) => code === 'bcrypt-72-bytes');
  const hidesPepper = (one: Graded): boolean =>
    one.recomputation.proof === 'mismatch' && one.pepper === undefined;
  return all.some(filledBcrypt) && all.every((one) => filledBcrypt(one) || hidesPepper(one));
}

/** What one answer shows, in the light of the others. */
function findingsOf(answer: Graded, all: Graded[]): RatedFinding[] {
  // A fault in only some of the answers is usually one server behind a load balancer that missed a deploy.
  const alike = all.filter((other) => kindOf(other) === kindOf(answer)).length;
  const mixed = all.some((other) => isRecomputed(other) && kindOf(other) !== kindOf(answer));
  const note = ` Only ${alike} of ${all.length} answers were like this: one of your servers may run older code.`;
  const own = answer.findings.map((one) => (mixed ? { ...one, message: one.message + note } : one));
  const found = [...own, ...answer.evidence];

  if (!answer.probe)
    return found.map((one) => (one.code === 'mismatch' && showsRealPepper(all) ? PEPPER_EXPOSED : one));
  // When the challenges cannot be recomputed, it is no news that a probe cannot be either.
  const challengesRecomputed = all.every((one) => one.probe || isRecomputed(one));
  return found.filter(({ ceiling }) => challengesRecomputed || ceiling !== 'unproven');
}

function worstOfEachCode(findings: RatedFinding[]): RatedFinding[] {
  const sorted = worstFirst(findings);
  return sorted.filter((one, index) => sorted.findIndex(({ code }) => code === one.code) === index);
}

function checklistOf(
  { interview, exchanges }: Evidence,
  login: SignInVerdict,
  probes: ProbeResult[],
  findings: RatedFinding[],
): Checklist {
  const challenges = exchanges.filter(({ probe }) => !probe);
  const recomputed = challenges.length > 0 && challenges.every(isRecomputed);
  // A hash that ignores the password recomputes, and says nothing of what becomes of a password.
  const followed = recomputed && !findings.some(({ code }) => code === 'password-ignored');
  const ofProbes = PROBES.map(({ name, looksFor }) => {
    const result = probes.find(({ probe }) => probe.name === name);
    const own = (result?.findings ?? []).map((one) => excusingEscapes(login.memory, one));
    return [name, resultOf([...looksFor, 'mismatch'], own, followed && result?.recomputed === true)];
  });
  return {
    answers: interview.outage ? 'failed' : 'passed',
    tls: resultOf(['plain-http'], findings, interview.transports.has('tls')),
    ...testsOfStrings(findings, recomputed ? 'recomputed' : 'none'),
    'salt-fresh': resultOf(['salt-reused'], findings, recomputed),
    'letter-case': resultOf(['case-folded'], findings, followed),
    ...Object.fromEntries(ofProbes),
    ...login.tests,
  };
}

/** Grades a check, and works out what the next one has to know. */
export function gradeCheck(
  evidence: Evidence,
  { memory: earlier = { saltFingerprints: [], probeFindings: {} }, confirmLater, heldBack }: Earlier,
): Checked {
  const { interview, exchanges, signIn } = evidence;
  const { outage } = interview;
  const known = loginMemoryIn(earlier);
  const login = judgeSignIn(signIn?.observations ?? [], { earlier: known, confirmLater, heldBack });
  const graded = exchanges.map((one): Graded => ({ ...one, ...gradeAnswer(one.recomputation, one) }));
  const answers = weakestFirst(graded);

  const accepted = exchanges.filter(({ recomputation }) => recomputation.proof !== 'over-limit');
  const fingerprints = accepted.flatMap(({ recomputation: { hash } }) =>
    hash.kind === 'slow' ? fingerprintOf(hash.readings[0].salt) : [],
  );
  const salts = exchanges.flatMap(({ recomputation: one }) =>
    one.proof === 'recomputed' ? [one.reading.salt] : [],
  );
  const refusals = refusalFindings(outage ? [] : interview.refusals, earlier.probeFindings);
  const ofAllAnswers = [
    sameHash(accepted),
    saltReused(fingerprints, earlier.saltFingerprints),
    unvariedSalts(salts),
    plainHttp(interview.transports.has('exposed')),
  ];
  const findings = worstFirst([
    ...worstOfEachCode([
      ...answers.flatMap((answer) => findingsOf(answer, graded)),
      ...ofAllAnswers.filter((one) => one !== undefined),
      ...refusals.flatMap(({ standing }) => standing),
    ]).map((one) => excusingEscapes(login.memory, one)),
    ...(outage ? [] : login.findings),
    ...refusals.map(({ notTested }) => notTested),
  ]);
  const probes = graded.flatMap((answer): ProbeResult[] => {
    const probe = PROBES.find((one) => one === answer.probe);
    return probe ? [{ probe, findings: findingsOf(answer, graded), recomputed: isRecomputed(answer) }] : [];
  });

  const [weakest] = answers;
  const best = worstOf(graded.map((one) => one.best));
  const verdict = verdictOf(worstOf([best, ...ceilingsOf(findings)]));
  const unreachable = outage !== undefined && verdict.outcome !== 'failed';
  const reported = unreachable ? [] : findings;
  const report: Report = {
    ...(unreachable ? { outcome: 'unreachable', grade: null } : verdict),
    algorithm: unreachable ? null : (weakest?.algorithm ?? null),
    parameters: unreachable ? {} : (weakest?.parameters ?? {}),
    policy: POLICY_VERSION,
    findings: [...reported.map(withoutCeiling), ...(outage ? [outage] : [])],
    tests: unreachable
      ? checklistOf({ ...evidence, exchanges: [] }, login, [], [])
      : checklistOf(evidence, login, probes, findings),
    signIn: signIn ? { verified: login.verified, path: signIn.path } : null,
  };

  const challenges = graded.filter(({ probe }) => !probe);
  const shownByChallenges = new Set(
    challenges.flatMap((one) => findingsOf(one, graded)).map(({ code }) => code),
  );
  const kept = outage ? known : login.memory;
  const memory: CheckMemory = {
    saltFingerprints: rememberSalts(fingerprints, earlier.saltFingerprints),
    probeFindings: rememberProbes(probes, shownByChallenges, earlier.probeFindings),
    ...((kept.symbols || kept.suspected || kept.accepted.length + kept.leaks.length > 0) && { login: kept }),
  };
  return { report, memory, lockedOut: login.lockedOut, rated: { findings, best } };
}
