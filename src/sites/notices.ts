// The words of the alerts that no check's report explains. `news.ts` has those that one does.
import type { Finding } from '../check/report.js';
import { type TitledFinding, titleOf } from '../check/titles.js';
import type { Account, AlertEvent, Notice, Pass, Site } from '../store/records.js';

const OWN_TITLES = new Map([
  ['token-gone', 'The ownership token is gone'],
  ['taken-over', 'Another account has proven the host'],
  ['superseded', 'Another of your sites has proven the host'],
  ['released', 'The operator has released the host'],
  ['pass-expired', 'No check renewed the pass in time'],
  ['sign-in-not-tried', 'Sign-in was not tried'],
]);

export function titledFindings({ findings }: Notice): TitledFinding[] {
  return findings.map(({ code, message, fix }) => ({
    code,
    title: OWN_TITLES.get(code) ?? titleOf({ code }),
    message,
    fix,
  }));
}

function plainNotice(event: AlertEvent, title: string, findings: Finding[]): Notice {
  return { event, title, outcome: null, grade: null, previousGrade: null, findings };
}

const PUT_IT_BACK =
  'Checks and the pass have stopped. If the site is still yours, put the token back and prove it again.';

const LAPSES = {
  'token-gone': {
    message: 'The ownership token was not found in several look-ups in a row.',
    fix: PUT_IT_BACK,
  },
  'taken-over': {
    message: 'The ownership token was not found, and another account has proven this host.',
    fix: PUT_IT_BACK,
  },
  superseded: {
    message: 'This host is now proven by another site of the same account, with another scheme.',
    fix: 'Delete one of the two. To keep this one and its history, delete the other and change the address in Settings.',
  },
  released: {
    message:
      'The operator of this service has released this host, and the old ownership token no longer counts.',
    fix: 'Checks and the pass have stopped. If the site is still yours, publish its new token and prove it again.',
  },
};

export type LapseCause = keyof typeof LAPSES;

export function lapseNotice(site: Site, cause: LapseCause): Notice {
  return plainNotice('ownership-lapsed', `${site.host}: ownership has lapsed`, [
    { code: cause, ...LAPSES[cause] },
  ]);
}

function whyNotRenewed({ paused, failures }: Site): Omit<Finding, 'code'> {
  if (paused)
    return { message: 'The site is paused, so it was not checked.', fix: 'Resume it to earn a new pass.' };
  if (failures > 0) {
    return {
      message: 'The latest checks got no hash.',
      fix: 'Mend the endpoint. The next passing check brings the badge back.',
    };
  }
  return {
    message:
      'This service did not get to check the site: it was down, behind, offline, or at one of its limits.',
    fix: 'Press “Check now”. If that brings no result, ask the operator of this service.',
  };
}

export function expiryNotice(site: Site, { grade }: Pass): Notice {
  const outage = site.failures > 0 ? (site.latestCheck?.findings ?? []) : [];
  const findings = [{ code: 'pass-expired', ...whyNotRenewed(site) }, ...outage];
  return {
    ...plainNotice('pass-expired', `${site.host}: the pass has run out`, findings),
    previousGrade: grade,
  };
}

export function handOverNotice(site: Site, from: Account, to: Account): Notice {
  return plainNotice('handed-over', `${site.host}: ${from.email} has handed the site to ${to.email}`, []);
}

export function testNotice(site: Site): Notice {
  return plainNotice('test', `${site.host}: this is a test alert, and nothing is wrong`, []);
}
