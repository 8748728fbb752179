import type { RatedFinding } from '../finding.js';
import { type Ceiling, POLICY } from '../policy.js';
import { type Grade, isWorse, type Outcome } from '../report.js';

/** Mildest first. A failing grade outranks `unproven`, which outranks every pass. */
const SEVERITY: Ceiling[] = [null, 'A+', 'A', 'B', 'unproven', 'C', 'D', 'F'];

export function severityOf(ceiling: Ceiling): number {
  return SEVERITY.indexOf(ceiling);
}

export function ceilingsOf(findings: RatedFinding[]): Ceiling[] {
  return findings.map(({ ceiling }) => ceiling);
}

export function worstOf(ceilings: Ceiling[]): Ceiling {
  return ceilings.reduce((worst, next) => (severityOf(next) > severityOf(worst) ? next : worst), null);
}

/** Findings can only lower a grade, so with no ceiling at all there is no evidence for one. */
export function verdictOf(ceiling: Ceiling): {
  outcome: Exclude<Outcome, 'unreachable'>;
  grade: Grade | null;
} {
  if (ceiling === null || ceiling === 'unproven') return { outcome: 'unproven', grade: null };
  return { outcome: isWorse(ceiling, POLICY.lowestPass) ? 'failed' : 'passed', grade: ceiling };
}

export function worstFirst(findings: RatedFinding[]): RatedFinding[] {
  return findings.toSorted((a, b) => severityOf(b.ceiling) - severityOf(a.ceiling));
}
