// When an alert or a letter that was not delivered is tried again, and when it is given up.
import { MINUTE, SECOND } from '../../duration.js';
import { ALERT_LIFE_MS } from '../../sites/farewell.js';
import type { Outgoing } from '../../store/records.js';

const MAX_DELAY_MS = 30 * MINUTE;
/** Someone is waiting for a link, which lasts only minutes. */
const MIN_ATTEMPTS = 30;
/** Whoever sent a test is watching for it. */
const TEST_LIFE_MS = 4 * MINUTE;

function lifeOf(outgoing: Outgoing): number {
  if (outgoing.siteId === null) return outgoing.lifeMs;
  return outgoing.event === 'test' ? TEST_LIFE_MS : ALERT_LIFE_MS;
}

/**
 * After 2 seconds, 4, 8, and so on up to half an hour or a thirtieth of its life, or when the receiver asked if that is later.
 * Undefined once it is too old. The last attempt comes at the end of its life, whatever was asked.
 */
export function nextAttemptAt(outgoing: Outgoing, waitAskedMs: number, now: number): number | undefined {
  const end = outgoing.createdAt + lifeOf(outgoing);
  const longest = Math.min(MAX_DELAY_MS, lifeOf(outgoing) / MIN_ATTEMPTS);
  const delay = Math.max(Math.min(SECOND * 2 ** outgoing.attempts, longest), waitAskedMs);
  return now < end ? Math.min(now + delay, end) : undefined;
}
