import { costAgainstFloor } from '../../check/grade/cost.js';
import type { Report } from '../../check/report.js';

export interface CostMeter {
  /** From 0 to 100 on a scale of powers of ten, with a tenth of the floor at 25 and the floor at 50. */
  position: number;
  seen: string;
  floor: string;
  verdict: string;
}

function twoDigits(value: number): number {
  return Number(value.toPrecision(2));
}

export function costMeter(report: Report): CostMeter | null {
  const cost = costAgainstFloor(report);
  if (!cost) return null;
  const { work, atFloor, seen, floor } = cost;
  // Enough work in all can still miss the floor in one parameter.
  const position = Math.max(1, Math.min(atFloor ? 99 : 48, 50 + 25 * Math.log10(work)));
  // 99.8% must not be rounded up to a floor that it misses.
  const percent = Math.min(99, twoDigits(work * 100));
  let verdict = work < 1 ? `${percent}% of the floor’s work` : 'under the floor in one parameter';
  if (atFloor)
    verdict = twoDigits(work) > 1 ? `${twoDigits(work)} times the floor’s work` : 'just at the floor';
  return { position, seen, floor, verdict };
}
