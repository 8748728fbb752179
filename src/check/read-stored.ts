import { readAnswer } from '../hashes/answer.js';
import type { StoredHash } from '../hashes/stored-hash.js';
import type { RatedFinding } from './finding.js';
import { ceilingsOf, verdictOf, worstFirst, worstOf } from './grade/ceilings.js';
import { gradeString } from './grade/grade-string.js';
import { POLICY } from './policy.js';
import type { Grade, Outcome, Report } from './report.js';

export interface StoredReading extends Pick<Report, 'algorithm' | 'parameters'> {
  /** `slow` is one of the four graded algorithms; `opaque` is unknown, or known but not recomputable. */
  kind: StoredHash['kind'];
  /** Such as "Django PBKDF2", "bare hex digest" or "unknown". From a fixed set: never text of the string. */
  format: string;
  outcome: Exclude<Outcome, 'unreachable'>;
  /** A at best, since one string has no probes. Null when the string is opaque or over a cost limit. */
  grade: Grade | null;
  /** Worst first. They hold no part of the string but its cost. */
  findings: RatedFinding[];
  /** Decoded. Null unless `kind` is `slow`: for other kinds, compare whole strings to count repeats. */
  salt: Buffer | null;
  digest: Buffer | null;
  /** The string is the beginning of a slow hash. */
  cut: boolean;
}

/**
 * Grades one stored string, or one answer in JSON, by what it says about itself. Nothing is recomputed,
 * so a bare digest counts as a fast hash by its length, and an unlabelled password as unknown.
 *
 * Padding is ignored. It never throws, and takes time linear in the length of `text`.
 */
export function readStored(text: string): StoredReading {
  const answer = readAnswer(text);
  const { hash } = answer;
  const { format, algorithm, parameters, best, findings } = gradeString(answer);
  const { outcome, grade } = verdictOf(worstOf([POLICY.bestWithoutProbes, best, ...ceilingsOf(findings)]));
  const reading = hash.kind === 'slow' ? hash.readings[0] : undefined;
  return {
    kind: hash.kind,
    format,
    outcome,
    grade,
    algorithm,
    parameters,
    findings: findings.length > 1 ? worstFirst(findings) : findings,
    salt: reading?.salt ?? null,
    digest: reading?.digest ?? null,
    cut: hash.kind === 'cut',
  };
}
