// What was tested, and how each test went. A test passes only on evidence: with no finding against it
// and no evidence for it either, it was not tested.
import type { RatedFinding } from '../finding.js';
import type { TestResult } from '../report.js';
import type { FindingCode, TestId } from '../titles.js';

export type Checklist = Partial<Record<TestId, TestResult>>;

/** The findings that fail each test of a single stored string. */
const OF_A_STRING = {
  'slow-hash': ['fast-hash', 'plaintext', 'legacy-scheme'],
  recomputed: ['mismatch', 'pepper-exposed', 'password-ignored'],
  cost: ['low-cost'],
  'whole-hash': ['short-digest'],
  'no-pre-hash': ['pre-hashed'],
  'salt-length': ['short-salt'],
} satisfies Partial<Record<TestId, FindingCode[]>>;

export function resultOf(failedBy: FindingCode[], findings: RatedFinding[], tested: boolean): TestResult {
  if (findings.some(({ code, ceiling }) => ceiling !== null && failedBy.some((one) => one === code)))
    return 'failed';
  return tested ? 'passed' : 'not-tested';
}

/** `basis` is what the findings rest on: the hash was recomputed, or only what it says of itself was read. */
export function testsOfStrings(findings: RatedFinding[], basis: 'recomputed' | 'read' | 'none'): Checklist {
  const unread = findings.some(({ code }) => code === 'unknown-format' || code === 'cost-over-limit');
  const needsPassword = ['recomputed', 'no-pre-hash'];
  return Object.fromEntries(
    Object.entries(OF_A_STRING).map(([id, codes]) => [
      id,
      resultOf(
        codes,
        findings,
        !unread && (basis === 'recomputed' || (basis === 'read' && !needsPassword.includes(id))),
      ),
    ]),
  );
}
