/** Best first. */
export const GRADES = ['A+', 'A', 'B', 'C', 'D', 'F'] as const;
export type Grade = (typeof GRADES)[number];

export const OUTCOMES = ['passed', 'failed', 'unproven', 'unreachable'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Finding {
  code: string;
  /** What we saw. Never holds a password or a hash. */
  message: string;
  /** What to do. */
  fix: string;
}

export const TEST_RESULTS = ['passed', 'failed', 'not-tested'] as const;
export type TestResult = (typeof TEST_RESULTS)[number];

export interface SignInResult {
  /** The right password signed in at the real login, and a wrong one did not. */
  verified: boolean;
  /** The login's path, without its query. Empty when the offer named none that could be used. */
  path: string;
}

/** A report as it is stored. `titled` gives the form that people and programs are shown. */
export interface Report {
  outcome: Outcome;
  /** Null unless the outcome is `passed` or `failed`. */
  grade: Grade | null;
  algorithm: string | null;
  parameters: Record<string, string | number>;
  policy: string;
  findings: Finding[];
  /** By id, in the checklist's order. Checks stored under schema 1 lack this field and the next. */
  tests?: Record<string, TestResult>;
  /** Null when the endpoint offered no sign-in. */
  signIn?: SignInResult | null;
}

/** What one check leaves for the site's next. Stored as JSON, so it is part of the storage format. */
export interface CheckMemory {
  /** One-way fingerprints of the latest salts, newest last. */
  saltFingerprints: string[];
  /** What each probe found when it was last answered, by the probe's name. The login counts as one. */
  probeFindings: Record<string, (Finding & { ceiling: Grade | 'unproven' | null })[]>;
}

export function isWorse(grade: Grade, than: Grade): boolean {
  return GRADES.indexOf(grade) > GRADES.indexOf(than);
}
