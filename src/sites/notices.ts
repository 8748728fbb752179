import { type Finding, isWorse, type Report } from '../check/report.js';
import type { AlertEvent, Notice, Site, Standing } from '../store/records.js';

/** An outage is reported when this many checks in a row got no answer. */
const FAILURES_FOR_OUTAGE = 3;

function plainNotice(event: AlertEvent, title: string, findings: Finding[]): Notice {
  return { event, title, outcome: null, grade: null, previousGrade: null, findings };
}

function changeFrom(before: Standing | null, { outcome, grade }: Report): [AlertEvent, string] | undefined {
  if (!before || (before.outcome === outcome && before.grade === grade)) return undefined;
  if (!grade) return ['unproven', 'password storage can no longer be proven'];
  if (!before.grade) {
    return outcome === 'passed'
      ? ['recovered', `recovered: proven with grade ${grade}`]
      : ['grade-dropped', `grade dropped from unproven to ${grade}`];
  }
  if (isWorse(grade, before.grade))
    return ['grade-dropped', `grade dropped from ${before.grade} to ${grade}`];
  return outcome === 'passed' ? ['recovered', `recovered from grade ${before.grade} to ${grade}`] : undefined;
}

/** What the owner should hear of a new report, given the site as it stood. At most one thing. */
export function noticeOfReport(before: Site, report: Report, failures: number): Notice | undefined {
  const wasDown = before.failures >= FAILURES_FOR_OUTAGE;
  let change: [AlertEvent, string] | undefined;
  if (report.outcome !== 'unreachable') {
    change = changeFrom(before.standing, report);
    if (wasDown)
      change ??= [
        'recovered',
        `reachable again, ${report.grade ? `with grade ${report.grade}` : 'but unproven'}`,
      ];
  } else if (!wasDown && failures >= FAILURES_FOR_OUTAGE) {
    change = ['unreachable', `unreachable in ${failures} checks in a row`];
  }
  if (!change) return undefined;
  const { outcome, grade, findings } = report;
  const previousGrade = before.standing?.grade ?? null;
  return { event: change[0], title: `${before.host}: ${change[1]}`, outcome, grade, previousGrade, findings };
}

export function lapseNotice(site: Site, cause: 'token-gone' | 'taken-over'): Notice {
  const message =
    cause === 'token-gone'
      ? 'The ownership token was not found in several look-ups in a row.'
      : 'The ownership token is gone, and another account has proven this host.';
  const fix =
    'Checks and the pass have stopped. If the site is still yours, put the token back and prove it again.';
  return plainNotice('ownership-lapsed', `${site.host}: ownership has lapsed`, [
    { code: cause, message, fix },
  ]);
}

export function testNotice(site: Site): Notice {
  return plainNotice('test', `${site.host}: this is a test alert, and nothing is wrong`, []);
}
