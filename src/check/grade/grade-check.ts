import type { Exchange, Interview } from '../ask/interview.js';
import type { Recomputation } from '../recompute/recomputer.js';
import type { CheckMemory, Report } from '../report.js';
import { ceilingsOf, severityOf, verdictOf, worstFirst, worstOf } from './ceilings.js';
import { costAgainstFloor } from './cost.js';
import { type RatedFinding, withoutCeiling } from './finding.js';
import { type GradedAnswer, gradeAnswer } from './grade-answer.js';
import { POLICY_VERSION } from './policy.js';
import { refusalFindings, rememberProbes } from './probe-memory.js';
import { plainHttp } from './rules/plain-http.js';
import { fingerprintOf, rememberSalts, saltReused } from './rules/salt-reuse.js';
import { sameHash } from './rules/same-hash.js';

export interface Heard extends Exchange {
  recomputation: Recomputation;
}

type Graded = Heard & GradedAnswer;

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

/** A fault in only some of the answers is usually one server behind a load balancer that missed a deploy. */
function findingsOf(answer: Graded, all: Graded[]): RatedFinding[] {
  const alike = all.filter((other) => kindOf(other) === kindOf(answer)).length;
  const mixed = all.some(
    (other) => other.recomputation.proof === 'recomputed' && kindOf(other) !== kindOf(answer),
  );
  const note = ` Only ${alike} of ${all.length} answers were like this: one of your servers may run older code.`;
  const own = mixed
    ? answer.findings.map((one) => ({ ...one, message: one.message + note }))
    : answer.findings;
  return [...own, ...answer.evidence];
}

function worstOfEachCode(findings: RatedFinding[]): RatedFinding[] {
  const sorted = worstFirst(findings);
  return sorted.filter((one, index) => sorted.findIndex(({ code }) => code === one.code) === index);
}

/** Grades a check, and works out what the next one has to know. */
export function gradeCheck(
  said: Interview,
  heard: Heard[],
  earlier: CheckMemory,
): { report: Report; memory: CheckMemory } {
  const graded = heard.map((one): Graded => ({ ...one, ...gradeAnswer(one.recomputation, one.probe) }));
  const challenges = graded.filter(({ probe }) => !probe);
  // When the challenges cannot be recomputed, it is no news that a probe cannot be either.
  const challengesRecomputed = challenges.every(({ recomputation }) => recomputation.proof === 'recomputed');
  const newsIn = (answer: Graded): RatedFinding[] =>
    findingsOf(answer, graded).filter(
      ({ ceiling }) => challengesRecomputed || !answer.probe || ceiling !== 'unproven',
    );

  const accepted = heard.filter(({ recomputation }) => recomputation.proof !== 'over-limit');
  const salts = accepted.flatMap(({ recomputation: { hash } }) =>
    hash.kind === 'slow' ? fingerprintOf(hash.readings[0].salt) : [],
  );
  const answers = weakestFirst(graded);
  const refusals = refusalFindings(said.outage ? [] : said.refusals, earlier.probeFindings);
  const findings = worstFirst([
    ...worstOfEachCode([
      ...answers.flatMap(newsIn),
      ...[sameHash(accepted), saltReused(salts, earlier.saltFingerprints), plainHttp(said.forgeable)].filter(
        (one) => one !== undefined,
      ),
      ...refusals.flatMap(({ standing }) => standing),
    ]),
    ...refusals.map(({ notTested }) => notTested),
  ]);

  const [weakest] = answers;
  const verdict = verdictOf(worstOf([...graded.map(({ best }) => best), ...ceilingsOf(findings)]));
  const unreachable = said.outage !== undefined && verdict.outcome !== 'failed';
  const outage = said.outage ? [said.outage] : [];
  const report: Report = {
    ...(unreachable ? { outcome: 'unreachable', grade: null } : verdict),
    algorithm: unreachable ? null : (weakest?.algorithm ?? null),
    parameters: unreachable ? {} : (weakest?.parameters ?? {}),
    policy: POLICY_VERSION,
    findings: unreachable ? outage : [...findings.map(withoutCeiling), ...outage],
  };

  const probeResults = graded.flatMap((answer) => {
    const { probe, recomputation } = answer;
    return probe ? { probe, findings: newsIn(answer), recomputed: recomputation.proof === 'recomputed' } : [];
  });
  const shownByChallenges = new Set(challenges.flatMap(newsIn).map(({ code }) => code));
  const memory = {
    saltFingerprints: rememberSalts(salts, earlier.saltFingerprints),
    probeFindings: rememberProbes(probeResults, shownByChallenges, earlier.probeFindings),
  };
  return { report, memory };
}
