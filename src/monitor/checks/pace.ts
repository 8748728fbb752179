/** A check that has waited this long on a socket is using no core, so it makes room for another. */
export const STALL_MS = 400;

export interface Timing {
  /** How long the request in flight has waited: 0 with none. */
  waitingMs: number;
  /** How long the latest answer took. */
  answerMs: number | undefined;
}

/** `waiting` may be a place in the queue of a busy server. `hanging` has waited far longer than others do. */
export type Pace = 'working' | 'waiting' | 'hanging';

/**
 * Sites that hang leave the others as fast as ever, while a server that we overload slows all of its
 * answers. So a wait is judged against the answers that are coming in.
 */
export function paceAmong(checks: Timing[]): (check: Timing) => Pace {
  const answers = checks.flatMap(({ answerMs }) => answerMs ?? []).sort((a, b) => a - b);
  const usualMs = answers[Math.floor(answers.length / 2)] ?? 0;
  return ({ waitingMs }) => {
    if (waitingMs < STALL_MS) return 'working';
    return waitingMs < 3 * usualMs ? 'waiting' : 'hanging';
  };
}
