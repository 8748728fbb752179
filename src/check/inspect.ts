import { readAnswer } from '../hashes/answer.js';
import type { Hasher } from '../hashes/gate.js';
import { JsonFields } from '../hashes/json-fields.js';
import { withoutCeiling } from './finding.js';
import { ceilingsOf, verdictOf, worstFirst, worstOf } from './grade/ceilings.js';
import { testsOfStrings } from './grade/checklist.js';
import { gradeAnswer } from './grade/grade-answer.js';
import { pepperIn, standInOf } from './pepper.js';
import { POLICY, POLICY_VERSION } from './policy.js';
import { readStored } from './read-stored.js';
import { SYMFONY_PREHASH } from './recompute/changes/length.js';
import { IGNORED } from './recompute/changes/whole.js';
import { Recomputer } from './recompute/recomputer.js';
import type { Report } from './report.js';

export interface Inspection extends Report {
  format: string;
  /** False when the grade rests on what the string says about itself. */
  recomputed: boolean;
  /** Whether the password was shown to give this string. Absent when there was no password. */
  matches?: boolean;
}

/** Grades one stored string, or one answer in JSON, as read. */
export function inspect(text: string): Inspection {
  const { kind, outcome, grade, algorithm, parameters, findings, format } = readStored(text);
  return {
    outcome,
    grade,
    algorithm,
    parameters,
    policy: POLICY_VERSION,
    findings: findings.map(withoutCeiling),
    tests: testsOfStrings(findings, kind === 'slow' ? 'read' : 'none'),
    format,
    recomputed: false,
  };
}

// The password may simply be the wrong one, so a near miss would prove nothing about the site's code.
// Only suspects that blame no change to the password are tried.
const SUSPECTS = [[SYMFONY_PREHASH], ...IGNORED];

/** Grades one stored string, or one answer in JSON, by recomputing it. `pepperLength` outranks the answer's own. */
export async function inspectWith(
  text: string,
  password: Buffer,
  hasher: Hasher,
  pepperLength?: number,
): Promise<Inspection> {
  const answer = readAnswer(text);
  const fields = JsonFields.of(text.trim());
  const pepper = pepperLength ? standInOf(pepperLength) : fields && pepperIn(fields);
  const recomputation = await new Recomputer(hasher).recompute({
    password,
    answer,
    pepper: pepper?.bytes,
    suspects: SUSPECTS,
  });
  const { format, algorithm, parameters, best, ...graded } = gradeAnswer(recomputation, {
    answer,
    pepper,
  });
  const findings = worstFirst([...graded.findings, ...graded.evidence]);
  const variant = 'variant' in recomputation ? recomputation.variant : undefined;
  const ignored = findings.some(({ code }) => code === 'password-ignored');
  return {
    ...verdictOf(worstOf([POLICY.bestWithoutProbes, best, ...ceilingsOf(findings)])),
    algorithm,
    parameters,
    policy: POLICY_VERSION,
    findings: findings.map(withoutCeiling),
    tests: testsOfStrings(findings, recomputation.proof === 'recomputed' ? 'recomputed' : 'none'),
    format,
    recomputed: variant !== undefined || recomputation.proof === 'mismatch',
    matches: variant !== undefined && !ignored,
  };
}
