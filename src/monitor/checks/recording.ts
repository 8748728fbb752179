import type { CheckMemory, Report } from '../../check/report.js';
import { DAY, isWithinTerm } from '../../duration.js';
import { afterExpiry } from '../../sites/expiry.js';
import { afterSighting } from '../../sites/lapse.js';
import { newsOf } from '../../sites/news.js';
import { withReminderPlanned } from '../../sites/reminders.js';
import { withNextCheck } from '../../sites/schedule.js';
import { withCheck, withNotice } from '../../sites/state.js';
import type { Sighting } from '../../sites/token-search.js';
import { PASS_LIFE_IN_INTERVALS } from '../../sites/visibility.js';
import type { Pass, Site } from '../../store/records.js';
import { checkRetryDelay, nextSlot } from './timing.js';

export interface CheckResult {
  report: Report;
  memory: CheckMemory;
  /** The login locked us out. */
  lockedOut: boolean;
  /** Undefined when the token could not be looked for. */
  sighting: Sighting | undefined;
  /** Whether the owner asked for this check. */
  requested: boolean;
  checkedAt: number;
}

const SPARED_AFTER_LOCK_OUT_MS = 7 * DAY;

/** Each further failure could lengthen a lock-out, so a scheduled check then types no wrong password. */
export function isSparedWrongPasswords({ memory }: Site, now: number): boolean {
  const start = memory?.lockedOutAt;
  return start !== undefined && isWithinTerm(now, { start, end: start + SPARED_AFTER_LOCK_OUT_MS });
}

function memoryAfter(site: Site, { memory, lockedOut, requested, checkedAt }: CheckResult): CheckMemory {
  if (lockedOut) return { ...memory, lockedOutAt: checkedAt };
  const spared = !requested && isSparedWrongPasswords(site, checkedAt);
  return spared ? { ...memory, lockedOutAt: site.memory?.lockedOutAt } : memory;
}

function passIn(
  { outcome, grade, algorithm, signIn }: Report,
  checkedAt: number,
  intervalMs: number,
): Pass | null {
  if (outcome !== 'passed' || !grade || !algorithm) return null;
  const expiresAt = checkedAt + PASS_LIFE_IN_INTERVALS * intervalMs;
  return { grade, algorithm, checkedAt, expiresAt, signInPath: signIn?.verified ? signIn.path : null };
}

/** The site after a check: its state, its history entry and any alerts, to be stored in one write. */
export function recorded(stored: Site, result: CheckResult, intervalMs: number): Site {
  const { report, sighting, requested, checkedAt } = result;
  const memory = memoryAfter(stored, result);
  // The owner hears of a pass that ran out, whether this check or the chore that looks for them comes first.
  const before = afterExpiry(stored, checkedAt);
  let site = withCheck({ ...before, memory }, { ...report, checkedAt, requested });

  if (report.outcome === 'unreachable') {
    // Pressing "check now" three times during set-up confirms no outage.
    const failures = requested ? Math.max(before.failures, 1) : before.failures + 1;
    site = withNextCheck({ ...site, failures }, checkedAt + checkRetryDelay(failures, intervalMs));
  } else {
    const standing = { outcome: report.outcome, grade: report.grade };
    const pass = passIn(report, checkedAt, intervalMs);
    const next = memory.login?.suspected
      ? checkedAt + checkRetryDelay(1, intervalMs)
      : nextSlot(site.id, checkedAt + intervalMs / 2, intervalMs);
    site = withNextCheck({ ...site, failures: 0, putOffSince: null, standing, pass }, next);
  }

  if (sighting) site = afterSighting(site, sighting, checkedAt, intervalMs);
  if (site.ownership.state !== 'proven') return site;
  const { notices, ...heard } = newsOf(before, report, site.failures);
  site = withReminderPlanned({ ...site, ...heard }, checkedAt, notices.length > 0);
  for (const notice of notices) site = withNotice(site, notice, checkedAt);
  return site;
}
