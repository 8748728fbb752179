import type { Grade, Outcome } from '../../check/report.js';
import type { Check } from '../../store/records.js';
import { readableTime } from '../dates.js';

export type Tone = 'good' | 'fair' | 'bad' | 'quiet';

export interface HistoryBar {
  /** Oldest first. */
  cells: { tone: Tone; label: string }[];
  summary: string;
}

export function toneOf(outcome: Outcome, grade: Grade | null): Tone {
  if (outcome === 'passed') return grade === 'B' ? 'fair' : 'good';
  return outcome === 'unreachable' ? 'quiet' : 'bad';
}

export function ownerHistoryBar(newestFirst: Check[]): HistoryBar {
  const says = ({ outcome, grade }: Check): string => (grade ? `${outcome} with ${grade}` : outcome);
  const cells = newestFirst.toReversed().map((check) => ({
    tone: toneOf(check.outcome, check.grade),
    label: `${readableTime(check.checkedAt)}: ${says(check)}`,
  }));
  const passed = newestFirst.filter(({ outcome }) => outcome === 'passed').length;
  const summary =
    cells.length === 1
      ? `One check so far: ${newestFirst.map(says)}`
      : `${passed} of the last ${cells.length} checks passed`;
  return { cells, summary };
}
