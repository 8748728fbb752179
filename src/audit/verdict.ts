import { GRADES, type Grade, isWorse, type Outcome } from '../check/report.js';
import type { Census } from './census.js';
import { counted, leftOutOf, placeOf } from './describe.js';
import { columnCalled, listOf, quoted } from './names.js';

export interface Verdict {
  outcome: Exclude<Outcome, 'unreachable'>;
  reason: string;
}

/** Judges the tables by their worst row, and says what was judged: a script's log may keep no other line. */
export function judge(census: Census, minGrade: Grade): Verdict {
  const { outcome, reason } = byWorstRow(census, minGrade);
  const { tables, empty } = census;
  const judged = listOf(
    tables.flatMap((table) => [
      placeOf(table),
      ...table.otherColumns.map(({ column }) => columnCalled(column)),
    ]),
  );
  const emptyRows = `${counted(empty, 'row')} ${empty === 1 ? 'was' : 'were'} empty`;
  return { outcome, reason: [reason, `Judged ${judged}; ${emptyRows}.`, ...leftOutOf(census)].join(' ') };
}

/** What could not be graded never passes. */
function byWorstRow({ grades, broken, tables }: Census, minGrade: Grade): Verdict {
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
  // Its passwords may be in a column that was not read, and another table's say nothing of them.
  const bare = tables.find(({ total, empty }) => total === empty);
  if (bare) {
    const which = tables.length > 1 && bare.table !== null ? ` of table ${quoted(bare.table)}` : '';
    return { outcome: 'unproven', reason: `No row${which} holds a password, so there is nothing to pass.` };
  }
  return { outcome: 'passed', reason: `Every stored password reads as grade ${minGrade} or better.` };
}
