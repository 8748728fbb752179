// The words of the alerts that no check's report explains. `news.ts` has those that one does.
import type { Finding } from '../check/report.js';
import { type TitledFinding, titleOf } from '../check/titles.js';
import type { Account, AlertEvent, Check, Notice, Pass, Site } from '../store/records.js';

const OWN_TITLES = new Map([
  ['token-gone', 'The ownership token is gone'],
  ['token-unseen', 'The ownership token could not be looked for'],
  ['taken-over', 'Another account has proven the host'],
  ['superseded', 'Another of your sites has proven the host'],
  ['released', 'The operator has released the host'],
  ['pass-expired', 'No check renewed the pass in time'],
  ['address-unproven', 'The site is not being checked'],
  ['site-deleted', 'Its owner deleted it'],
  ['account-deleted', 'Its owner deleted their account'],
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
  'token-unseen': {
    message: 'For a week or more, look-ups of the ownership token met an outage or a firewall.',
    fix: 'Checks and the pass have stopped. Once the site answers us again, press “Look for the token”.',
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

/** For a title that holds people's addresses. Each must be a word of its own, so that it can be taken out. */
function noticeNaming(people: Account[], event: AlertEvent, title: string): Notice {
  return { ...plainNotice(event, title, []), named: people.map(({ id, email }) => ({ id, email })) };
}

export function handOverNotice(site: Site, from: Account, to: Account): Notice {
  return noticeNaming(
    [from, to],
    'handed-over',
    `${site.host}: ${from.email} has handed the site to ${to.email}`,
  );
}

/** Nothing, unless the change can stop the checks or keep alerts from arriving. */
export function memberNotice(before: Site, after: Site, member: Account): Notice | undefined {
  const changed = (field: keyof Site): boolean => before[field] !== after[field];
  const deeds = [
    changed('baseUrl') && `changed the address to ${after.baseUrl}`,
    (changed('sealedWebhookUrl') || (after.sealedWebhookUrl && changed('webhookFormat'))) &&
      `${after.sealedWebhookUrl ? 'changed' : 'removed'} the webhook`,
    changed('paused') && after.paused && 'paused the checks',
    changed('reminders') && !after.reminders && 'turned reminders off',
  ].filter(Boolean);
  if (deeds.length === 0) return undefined;
  return noticeNaming(
    [member],
    'changed-by-member',
    `${before.host}: ${member.email} ${deeds.join(', and ')}`,
  );
}

export function unprovenAddressNotice(site: Site): Notice {
  return plainNotice('address-unproven', `${site.host}: the new address has not been proven`, [
    {
      code: 'address-unproven',
      message: `The address was changed to ${site.baseUrl}. Until that is proven, there is no check and no pass.`,
      fix: 'Publish the ownership token there and press “Look for the token”, or change the address back.',
    },
  ]);
}

export function reminderNotice({ host }: Site, { outcome, grade, findings }: Check): Notice {
  const state = outcome === 'failed' ? `failing, with grade ${grade}` : outcome;
  return { ...plainNotice('reminder', `${host}: still ${state}`, findings), outcome, grade };
}

export type DeletionCause = 'site-deleted' | 'account-deleted';

export function deletionNotice(site: Site, cause: DeletionCause): Notice {
  return plainNotice('deleted', `${site.host}: the site was deleted`, [
    {
      code: cause,
      message: 'It is no longer checked, its history is gone, and its badge says “not confirmed”.',
      fix: 'If it should still be checked, add it again.',
    },
  ]);
}

export function testNotice(site: Site): Notice {
  return plainNotice('test', `${site.host}: this is a test alert, and nothing is wrong`, []);
}
