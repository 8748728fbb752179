import type { CheckMemory, Report } from '../../check/report.js';
import { afterSighting } from '../../sites/lapse.js';
import { noticeOfReport } from '../../sites/notices.js';
import { withNextCheck } from '../../sites/schedule.js';
import { withCheck, withNotice } from '../../sites/state.js';
import type { Sighting } from '../../sites/token-search.js';
import { newId, type Pass, type Site } from '../../store/records.js';
import { checkRetryDelay, nextSlot } from './timing.js';

export interface CheckResult {
  report: Report;
  memory: CheckMemory;
  /** Undefined when the token could not be looked for. */
  sighting: Sighting | undefined;
  /** Whether the owner asked for this check. */
  requested: boolean;
  checkedAt: number;
}

function passIn({ outcome, grade, algorithm }: Report, checkedAt: number): Pass | null {
  return outcome === 'passed' && grade && algorithm ? { grade, algorithm, checkedAt } : null;
}

/** The site after a check: its state, its history entry and any alert, to be stored in one write. */
export function recorded(before: Site, result: CheckResult, intervalMs: number): Site {
  const { report, memory, sighting, requested, checkedAt } = result;
  let site = withCheck(
    { ...before, memory },
    { ...report, id: newId(checkedAt), siteId: before.id, checkedAt },
  );

  if (report.outcome === 'unreachable') {
    // Pressing "check now" three times during set-up confirms no outage.
    const failures = requested ? Math.max(before.failures, 1) : before.failures + 1;
    site = withNextCheck({ ...site, failures }, checkedAt + checkRetryDelay(failures, intervalMs));
  } else {
    const standing = { outcome: report.outcome, grade: report.grade };
    const next = nextSlot(site.id, checkedAt + intervalMs / 2, intervalMs);
    site = withNextCheck({ ...site, failures: 0, standing, pass: passIn(report, checkedAt) }, next);
  }

  if (sighting) site = afterSighting(site, sighting, checkedAt, intervalMs);
  const notice = site.ownership.state === 'proven' && noticeOfReport(before, report, site.failures);
  return notice ? withNotice(site, notice, checkedAt) : site;
}
