import { DAY } from '../../src/duration.ts';
import { newSite } from '../../src/sites/new-site.ts';
import { testNotice } from '../../src/sites/notices.ts';
import { settled, withNotice } from '../../src/sites/state.ts';
import { newId } from '../../src/store/records.ts';

export function aReport(grade = 'A', more = {}) {
  const outcome = ['A+', 'A', 'B'].includes(grade) ? 'passed' : grade.length === 1 ? 'failed' : grade;
  const graded = grade.length <= 2;
  return {
    outcome,
    grade: graded ? grade : null,
    algorithm: graded ? 'bcrypt' : null,
    parameters: {},
    policy: 'test',
    findings: [],
    ...more,
  };
}

export function aSite(host, more = {}) {
  const given = {
    accountId: 'account',
    baseUrl: `https://${host}`,
    endpointPath: '/hash',
    sealedSigningSecret: 'sealed',
  };
  return settled({ ...newSite(given, more.createdAt ?? Date.now()), ...more });
}

export function aProvenSite(host, more = {}) {
  return aSite(host, { ownership: { state: 'proven', method: 'https', provenAt: 1, misses: null }, ...more });
}

export function aPassingSite(host, checkedAt, more = {}) {
  const pass = {
    grade: 'A',
    algorithm: 'bcrypt',
    checkedAt,
    expiresAt: checkedAt + 3 * DAY,
    signInPath: null,
  };
  return aProvenSite(host, {
    pass,
    periods: [{ from: checkedAt, to: pass.expiresAt, grade: pass.grade }],
    standing: { outcome: 'passed', grade: 'A' },
    dueAt: checkedAt + DAY,
    ...more,
  });
}

export function aCheck(siteId, checkedAt, grade = 'A') {
  return { ...aReport(grade), id: newId(checkedAt), siteId, checkedAt };
}

export function anAlert(site, createdAt, more = {}) {
  return { ...withNotice(site, testNotice(site), createdAt).outbox.alerts.at(-1), ...more };
}
