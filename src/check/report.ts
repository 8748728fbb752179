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
  /** In a walk: the name of the way or the search that showed it, or `signIn`. */
  way?: string;
}

export const TEST_RESULTS = ['passed', 'failed', 'not-tested'] as const;
export type TestResult = (typeof TEST_RESULTS)[number];

export interface SignInResult {
  /** The right password signed in at the real login, before and after a wrong one that did not. */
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

/** How many wrong passwords a site can bear in a check. */
export const WRONG_PASSWORDS = ['none', 'one', 'all'] as const;
export type WrongPasswords = (typeof WRONG_PASSWORDS)[number];

export const WRONG_KINDS = ['unrelated', 'near-miss', 'empty', 'stored', 'replaced'] as const;
export type WrongKind = (typeof WRONG_KINDS)[number];

export interface Leak {
  what: 'password' | 'hash';
  /** Such as "a cookie". */
  where: string;
  /** Such as "in base64". */
  how: string;
}

/** What a login has shown. Each part stands until a later sign-in shows otherwise. */
export interface LoginMemory {
  accepted: WrongKind[];
  leaks: Leak[];
  /** Whether the login and the password change treat symbols alike. */
  symbols?: 'alike' | 'differ' | undefined;
  /** The latest check saw them differ, and the next has yet to agree. */
  suspected?: boolean | undefined;
}

/** What one check leaves for the site's next. Stored as JSON, so it is part of the storage format. */
export interface CheckMemory {
  /** One-way fingerprints of the latest salts, newest last. */
  saltFingerprints: string[];
  /** What each probe found when it was last answered, by the probe's name. */
  probeFindings: Record<string, (Finding & { ceiling: Grade | 'unproven' | null })[]>;
  /** Absent while no login has shown anything. */
  login?: LoginMemory | undefined;
  /** When the login last locked us out. The service sets it. */
  lockedOutAt?: number | undefined;
}

export function isWorse(grade: Grade, than: Grade): boolean {
  return GRADES.indexOf(grade) > GRADES.indexOf(than);
}
