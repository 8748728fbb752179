// What was seen at a login, in order. `ask/sign-in/` writes the list, and `grade/sign-in.ts` alone judges it.
// It holds no password, and no text of the site's.
import type { Reason } from '../browse/obstacle.js';
import { SECOND } from '../duration.js';
import type { Leak, WrongKind } from './report.js';

/** The right password is one with the probes' symbols, or a plain one. */
export type RightKind = 'symbols' | 'plain';

export type Stage = 'offer' | 'control' | 'right-password' | 'wrong-password' | 'last-password';

/** `refused` is one try's result. It counts for a wrong password only between two successes. */
export type Result = 'accepted' | 'refused' | 'inconclusive';

export interface Try {
  saw: 'try';
  password: RightKind | WrongKind;
  result: Result;
  /** From the answer to the try before, until this one was sent. */
  pauseMs: number;
}

/** Why the tries ended early. */
export interface Stop {
  saw: 'stop';
  stage: Stage;
  reason: Reason;
  what: string;
  fix: string;
}

export type Observation =
  | { saw: 'password-set' }
  /** Whether the account's text was shown to a visitor with no cookies. */
  | { saw: 'control'; open: boolean }
  | Try
  /** Whether the latest success was still signed in. */
  | { saw: 'session'; alive: boolean }
  | Stop
  | ({ saw: 'leak' } & Leak)
  /** Whether the password that the account was left with is one that was typed. */
  | { saw: 'end'; typed: boolean };

export interface SignInRecord {
  /** The login's path, or empty if the offer named none that could be used. */
  path: string;
  observations: Observation[];
}

/** Two pauses that differ by less are as long as each other. */
const JITTER_MS = SECOND;

/** A throttle that turned the wrong password away could have run out in a longer pause. */
export function waitedLonger(last: Try, wrong: Try): boolean {
  return last.pauseMs > wrong.pauseMs + JITTER_MS;
}
