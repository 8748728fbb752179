import { GRADES, type Grade, isWorse, type Outcome } from '../check/report.js';
import type { Census } from './census.js';
import { counted, placeOf } from './describe.js';
import { columnCalled, listOf } from './names.js';

export interface Verdict {
  outcome: Exclude<Outcome, 'unreachable'>;
  reason: string;
}

/** Judges a table by its worst row, and says what was judged: a script's log may keep no other line. */
export function judge(census: Census, minGrade: Grade): Verdict {
  const { outcome, reason } = byWorstRow(census, minGrade);
  const { source, empty } = census;
  const judged = listOf([placeOf(source), ...source.otherColumns.map(({ column }) => columnCalled(column))]);
  const emptyRows = `${counted(empty, 'row')} ${empty === 1 ? 'was' : 'were'} empty`;
  return { outcome, reason: `${reason} Judged ${judged}; ${emptyRows}.` };
}

/** What could not be graded never passes. */
function byWorstRow({ grades, broken }: Census, minGrade: Grade): Verdict {
  const worst = GRADES.findLast((grade) => grade !== 'A+' && grades[grade] > 0);
  if (worst && isWorse(worst, minGrade)) {
    const note = minGrade === 'A+' ? ' Only a check can give an A+: stored rows earn an A at best.' : '';
    return {
      outcome: 'failed',
      reason: `The worst row has grade ${worst}, which is under ${minGrade}.${note}`,
    };
  }
  if (grades.unknown + broken > 0) {
    return { outcome: 'unproven', reason: 'Unknown and broken rows have no grade, so they cannot pass.' };
  }
  if (!worst) return { outcome: 'unproven', reason: 'No row holds a password, so there is nothing to pass.' };
  return { outcome: 'passed', reason: `Every stored password reads as grade ${minGrade} or better.` };
}
