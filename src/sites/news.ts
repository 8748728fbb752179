// What an owner should hear of a new report, given what they have heard so far.
import { type Finding, isWorse, type Report } from '../check/report.js';
import type { AlertEvent, Notice, Site, Standing } from '../store/records.js';

/** An outage is reported when this many checks in a row got no answer. */
const FAILURES_FOR_OUTAGE = 3;

const SIGN_IN_NOT_TRIED: Finding = {
  code: 'sign-in-not-tried',
  message: 'The answers no longer offer `signIn`, so the login was not tried.',
  fix: 'If you turned sign-in off, nothing. Otherwise turn it on again at the endpoint.',
};

interface Headline {
  event: AlertEvent;
  words: string;
}

export interface News extends Pick<Site, 'reported' | 'signInMark'> {
  notices: Notice[];
}

function changeOfGrade(before: Standing | null, { outcome, grade }: Report): Headline | undefined {
  if (!before || (before.outcome === outcome && before.grade === grade)) return undefined;
  if (!grade) return { event: 'unproven', words: 'password storage can no longer be proven' };
  if (before.grade ? isWorse(grade, before.grade) : outcome !== 'passed') {
    return { event: 'grade-dropped', words: `grade dropped from ${before.grade ?? 'unproven'} to ${grade}` };
  }
  if (outcome !== 'passed') return undefined;
  const words = before.grade
    ? `recovered from grade ${before.grade} to ${grade}`
    : `recovered: proven with grade ${grade}`;
  return { event: 'recovered', words };
}

function endOf(reported: Site['reported'], { grade }: Report): Headline | undefined {
  if (!reported) return undefined;
  const again = reported === 'unreachable' ? 'reachable again' : 'checked again';
  return { event: 'recovered', words: `${again}, ${grade ? `with grade ${grade}` : 'but unproven'}` };
}

/** One miss may be a login that was busy, so it is news only beside other bad news. */
function markAfter(mark: Site['signInMark'], { signIn }: Report, badNews: boolean): Site['signInMark'] {
  if (signIn?.verified) return 'verified';
  if (mark === 'verified' && !badNews) return 'missed';
  return mark && 'lost';
}

function changeOfMark(before: Site['signInMark'], after: Site['signInMark']): Headline | undefined {
  if (before === after) return undefined;
  if (after === 'lost') return { event: 'sign-in-lost', words: 'sign-in is no longer verified' };
  return before === 'lost' ? { event: 'sign-in-restored', words: 'sign-in is verified again' } : undefined;
}

function isBad(change: Headline | undefined): boolean {
  return change !== undefined && !['recovered', 'sign-in-restored'].includes(change.event);
}

/** Two changes for the worse, or two for the better, make one alert under the first one's event. */
function together(first: Headline | undefined, second: Headline | undefined): Headline[] {
  if (!first || !second || isBad(first) !== isBad(second)) return [first ?? [], second ?? []].flat();
  return [{ event: first.event, words: `${first.words}, and ${second.words}` }];
}

function noticeOf({ event, words }: Headline, { host, standing }: Site, report: Report): Notice {
  const { outcome, grade } = report;
  const findings =
    event === 'sign-in-lost' && !report.signIn ? [SIGN_IN_NOT_TRIED, ...report.findings] : report.findings;
  return {
    event,
    title: `${host}: ${words}`,
    outcome,
    grade,
    previousGrade: standing?.grade ?? null,
    findings,
  };
}

/** `site` is as it stood before the report, and `failures` counts the report too. */
export function newsOf(site: Site, report: Report, failures: number): News {
  const { reported, signInMark } = site;
  if (report.outcome === 'unreachable') {
    if (reported === 'unreachable' || failures < FAILURES_FOR_OUTAGE)
      return { reported, signInMark, notices: [] };
    const outage: Headline = { event: 'unreachable', words: `unreachable in ${failures} checks in a row` };
    return { reported: 'unreachable', signInMark, notices: [noticeOf(outage, site, report)] };
  }
  const change = changeOfGrade(site.standing, report) ?? endOf(reported, report);
  const mark = markAfter(signInMark, report, isBad(change));
  const changes = together(change, changeOfMark(signInMark, mark));
  return { reported: null, signInMark: mark, notices: changes.map((one) => noticeOf(one, site, report)) };
}
