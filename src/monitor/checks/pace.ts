// Sorts the checks in hand by what they are doing, which `admission.ts` needs in order to count them.

/** A check that has waited this long on a socket is using no core. */
export const STALL_MS = 400;
/** A wait of this many usual answers is more than a queue would explain. */
const HANGING_AFTER_ANSWERS = 3;

export interface Timing {
  /** How long the request in flight has waited: 0 with none. */
  waitingMs: number;
  /** How long the latest answer took. */
  answerMs: number | undefined;
}

/**
 * - `working`: hashing, or about to get an answer. It needs a core.
 * - `waiting`: slow, as the others are. They may all be queueing at one server, which more would overload.
 * - `hanging`: far slower than the others. It costs a socket and nothing else.
 */
export type Pace = 'working' | 'waiting' | 'hanging';

/** The median of the checks' latest answers, or 0 while none has come. */
export function usualAnswerMs(checks: Timing[]): number {
  const answers = checks.flatMap(({ answerMs }) => answerMs ?? []).sort((a, b) => a - b);
  return answers[Math.floor(answers.length / 2)] ?? 0;
}

export function paceOf({ waitingMs }: Timing, usualMs: number): Pace {
  if (waitingMs < STALL_MS) return 'working';
  return waitingMs < HANGING_AFTER_ANSWERS * usualMs ? 'waiting' : 'hanging';
}
