// When an alert that was not delivered is tried again, and when it is given up.
import { DAY, MINUTE, SECOND } from '../../duration.js';
import type { Alert } from '../../store/records.js';

const MAX_DELAY_MS = 30 * MINUTE;
const ALERT_LIFE_MS = 3 * DAY;
/** Whoever sent a test is watching for it. */
const TEST_LIFE_MS = 4 * MINUTE;

/**
 * After 2 seconds, 4, 8, and so on up to half an hour, or when the receiver asked if that is later.
 * Undefined once the alert is too old. The last attempt comes at the end of its life, whatever was asked.
 */
export function nextAttemptAt(alert: Alert, waitAskedMs: number, now: number): number | undefined {
  const end = alert.createdAt + (alert.event === 'test' ? TEST_LIFE_MS : ALERT_LIFE_MS);
  const delay = Math.max(Math.min(SECOND * 2 ** alert.attempts, MAX_DELAY_MS), waitAskedMs);
  return now < end ? Math.min(now + delay, end) : undefined;
}
