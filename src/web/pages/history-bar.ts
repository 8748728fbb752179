import type { Grade, Outcome } from '../../check/report.js';
import type { PublicStatus } from '../../sites/public-record.js';
import type { Check } from '../../store/records.js';
import { isoDay, readableTime } from '../dates.js';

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

/** Passes are dated by the day alone: the minute would show which were retries after an outage. */
export function publicHistoryBar(history: PublicStatus['history']): HistoryBar {
  const cells = history.toReversed().map((entry): HistoryBar['cells'][number] =>
    entry === 'gap'
      ? { tone: 'quiet', label: 'Between these passes: not confirmed' }
      : {
          tone: toneOf('passed', entry.grade),
          label: `${isoDay(entry.checkedAt)}: passed with ${entry.grade}`,
        },
  );
  const gaps = history.filter((entry) => entry === 'gap').length;
  const passes = history.length - gaps;
  const between = gaps > 0 ? `, with ${gaps === 1 ? 'one gap' : `${gaps} gaps`}` : '';
  return { cells, summary: passes > 1 ? `The last ${passes} passes${between}` : 'One pass so far' };
}
