import type { Grade, Outcome } from '../../check/report.js';
import type { PublicStatus } from '../../sites/public-record.js';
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

function bar(newestFirst: { checkedAt: number; tone: Tone; says: string }[]): HistoryBar {
  const passed = newestFirst.filter(({ tone }) => tone === 'good' || tone === 'fair').length;
  const { length } = newestFirst;
  const summary =
    length === 1
      ? `One check so far: ${newestFirst[0]?.says}`
      : `${passed} of the last ${length} checks passed`;
  const cells = newestFirst
    .toReversed()
    .map(({ checkedAt, tone, says }) => ({ tone, label: `${readableTime(checkedAt)}: ${says}` }));
  return { cells, summary };
}

export function ownerHistoryBar(checks: Check[]): HistoryBar {
  return bar(
    checks.map(({ checkedAt, outcome, grade }) => ({
      checkedAt,
      tone: toneOf(outcome, grade),
      says: grade ? `${outcome} with ${grade}` : outcome,
    })),
  );
}

export function publicHistoryBar(history: PublicStatus['history']): HistoryBar {
  return bar(
    history.map(({ checkedAt, grade }) => ({
      checkedAt,
      tone: grade ? toneOf('passed', grade) : 'quiet',
      says: grade ? `passed with ${grade}` : 'not confirmed',
    })),
  );
}
