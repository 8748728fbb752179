// The times at which a site's badge showed a pass, and the days that the public reads from them.
import { type Grade, isWorse } from '../check/report.js';
import { CLOCK_SKEW_MS, DAY } from '../duration.js';
import type { Check, Pass, Period } from '../store/records.js';

export const HISTORY_DAYS = 45;
/** A badge that changes more often than this has a shorter history, so that a site's record stays small. */
export const MOST_PERIODS = 100;

/**
 * All that the public learns of a day in UTC. The time of a gap would tell a pause from a scheduled check, and
 * the number of gaps an owner's button from a failure.
 */
export interface PublicDay {
  startsAt: number;
  /** The lowest that the badge showed, or null if it showed none. */
  grade: Grade | null;
  /** Whether the badge read "not confirmed" at any time. */
  gap: boolean;
}

export function historyStart(now: number): number {
  return startOfDay(now) - (HISTORY_DAYS - 1) * DAY;
}

function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

function within(periods: Period[], start: number, end: number): Period[] {
  return periods
    .map(({ from, to, grade }) => ({ from: Math.max(from, start), to: Math.min(to, end), grade }))
    .filter(({ from, to }) => from < to);
}

/** The periods, once the badge shows this pass from now on, or none. */
export function periodsShowing(
  periods: Period[],
  shown: Pick<Pass, 'grade' | 'checkedAt' | 'expiresAt'> | null,
  now: number,
): Period[] {
  const all = within(periods, 0, now);
  if (shown && shown.expiresAt > now) {
    const from = Math.max(now, shown.checkedAt - CLOCK_SKEW_MS);
    const last = all.at(-1);
    if (last?.to === from && last.grade === shown.grade) last.to = shown.expiresAt;
    else all.push({ from, to: shown.expiresAt, grade: shown.grade });
  }
  // The last one to begin before the history does is kept: it tells a gap there from a site that was new.
  const first = all.findLastIndex(({ from }) => from <= historyStart(now));
  return all.slice(Math.max(first, 0)).slice(-MOST_PERIODS);
}

/** What checks alone say that the badge showed until `end`. They know nothing of a pause or of hiding. */
export function periodsOfChecks(newestFirst: Check[], passLifeMs: number, end: number): Period[] {
  let periods: Period[] = [];
  for (const { outcome, grade, checkedAt } of newestFirst.toReversed()) {
    if (outcome === 'unreachable') continue;
    const pass =
      outcome === 'passed' && grade ? { grade, checkedAt, expiresAt: checkedAt + passLifeMs } : null;
    periods = periodsShowing(periods, pass, checkedAt);
  }
  return within(periods, 0, end);
}

/** Oldest first, up to today. The time before the first pass is no gap in anything. */
export function daysOf(periods: Period[], now: number): PublicDay[] {
  const days: PublicDay[] = [];
  const since = Math.max(periods[0]?.from ?? Number.POSITIVE_INFINITY, historyStart(now));
  for (let start = since; start <= now; start = startOfDay(start) + DAY) {
    const end = Math.min(startOfDay(start) + DAY, now + 1);
    let [covered, lowest]: [number, Grade | null] = [0, null];
    for (const { from, to, grade } of within(periods, start, end)) {
      covered += to - from;
      if (!lowest || isWorse(grade, lowest)) lowest = grade;
    }
    days.push({ startsAt: startOfDay(start), grade: lowest, gap: covered < end - start });
  }
  return days;
}
