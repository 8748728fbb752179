export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** How far the clocks of two of our machines may differ. A date further ahead came from a wrong clock. */
export const CLOCK_SKEW_MS = MINUTE;

/** A term that starts in the future is not running: made while the clock ran ahead, it would last too long. */
export function isWithinTerm(now: number, term: { start: number; end: number }): boolean {
  return term.start <= now + CLOCK_SKEW_MS && now < term.end;
}

const UNITS = [
  { suffix: 'd', word: 'day', ms: DAY },
  { suffix: 'h', word: 'hour', ms: HOUR },
  { suffix: 'm', word: 'minute', ms: MINUTE },
  { suffix: 's', word: 'second', ms: SECOND },
] as const;

/** Milliseconds since 1970. Passed in wherever time decides something, so that a test can move it. */
export type Clock = () => number;

/** "90s", "15m", "24h" or "400d" in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, suffix] = /^(\d+(?:\.\d+)?) ?([a-z])$/.exec(text.toLowerCase()) ?? [];
  const unit = UNITS.find((candidate) => candidate.suffix === suffix);
  return unit && Math.round(Number(amount) * unit.ms);
}

/** "1 day", "90 minutes": in the largest unit that loses little to rounding. */
export function describeDuration(ms: number): string {
  const unit = UNITS.find((one) => ms >= 2 * one.ms || ms === one.ms) ?? UNITS[3];
  const amount = Math.round(ms / unit.ms);
  return `${amount} ${unit.word}${amount === 1 ? '' : 's'}`;
}

/** The work's result, or undefined if it takes longer than this. The work itself goes on. */
export function waitAtMost<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => resolve(undefined), ms);
    work.then(resolve, reject).finally(() => clearTimeout(deadline));
  });
}
