import { costAgainstFloor } from './cost.js';
import type { Examined } from './examiner.js';
import { type RatedFinding, withoutCeiling } from './finding.js';
import { ceilingsOf, severityOf, verdictOf, worstFirst, worstOf } from './grade.js';
import type { Exchange, Interview } from './interview.js';
import { type Judgement, judge } from './judge.js';
import { POLICY_VERSION } from './policy.js';
import { refusalFindings, rememberProbes } from './probe-memory.js';
import type { CheckMemory, Report } from './report.js';
import { plainHttp } from './rules/plain-http.js';
import { fingerprintOf, rememberSalts, saltReused } from './rules/salt-reuse.js';
import { sameHash } from './rules/same-hash.js';

export interface Heard extends Exchange {
  examined: Examined;
}

type Judged = Heard & Judgement;

function severityOfString({ best, findings }: Judged): number {
  return severityOf(worstOf([best, ...ceilingsOf(findings)]));
}

function weakestFirst(answers: Judged[]): Judged[] {
  const work = (answer: Judged): number => costAgainstFloor(answer)?.work ?? 0;
  return answers.toSorted((a, b) => severityOfString(b) - severityOfString(a) || work(a) - work(b));
}

function kindOf({ algorithm, parameters }: Judged): string {
  return JSON.stringify([algorithm, parameters]);
}

/** A fault in only some of the answers is usually one server behind a load balancer that missed a deploy. */
function findingsOf(answer: Judged, all: Judged[]): RatedFinding[] {
  const alike = all.filter((other) => kindOf(other) === kindOf(answer)).length;
  const mixed = all.some(
    (other) => other.examined.proof === 'recomputed' && kindOf(other) !== kindOf(answer),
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
export function conclude(
  said: Interview,
  heard: Heard[],
  earlier: CheckMemory,
): { report: Report; memory: CheckMemory } {
  const judged = heard.map((one): Judged => ({ ...one, ...judge(one.examined, one.probe) }));
  const challenges = judged.filter(({ probe }) => !probe);
  // When the challenges cannot be recomputed, it is no news that a probe cannot be either.
  const challengesRecomputed = challenges.every(({ examined }) => examined.proof === 'recomputed');
  const newsIn = (answer: Judged): RatedFinding[] =>
    findingsOf(answer, judged).filter(
      ({ ceiling }) => challengesRecomputed || !answer.probe || ceiling !== 'unproven',
    );

  const accepted = heard.filter(({ examined }) => examined.proof !== 'over-limit');
  const salts = accepted.flatMap(({ examined: { hash } }) =>
    hash.kind === 'slow' ? fingerprintOf(hash.readings[0].salt) : [],
  );
  const answers = weakestFirst(judged);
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
  const verdict = verdictOf(worstOf([...judged.map(({ best }) => best), ...ceilingsOf(findings)]));
  const unreachable = said.outage !== undefined && verdict.outcome !== 'failed';
  const outage = said.outage ? [said.outage] : [];
  const report: Report = {
    ...(unreachable ? { outcome: 'unreachable', grade: null } : verdict),
    algorithm: unreachable ? null : (weakest?.algorithm ?? null),
    parameters: unreachable ? {} : (weakest?.parameters ?? {}),
    policy: POLICY_VERSION,
    findings: unreachable ? outage : [...findings.map(withoutCeiling), ...outage],
  };

  const probeResults = judged.flatMap((answer) => {
    const { probe, examined } = answer;
    return probe ? { probe, findings: newsIn(answer), recomputed: examined.proof === 'recomputed' } : [];
  });
  const shownByChallenges = new Set(challenges.flatMap(newsIn).map(({ code }) => code));
  const memory = {
    saltFingerprints: rememberSalts(salts, earlier.saltFingerprints),
    probeFindings: rememberProbes(probeResults, shownByChallenges, earlier.probeFindings),
  };
  return { report, memory };
}
