// Titles are looked up when a report is shown, so history stays small and old checks get them too.
import type { Finding, Report, SignInResult, TestResult } from './report.js';

const FINDING_TITLES = {
  trimmed: 'Spaces are trimmed from the ends',
  normalized: 'Unicode is normalized',
  peppered: 'A pepper is used',
  'pre-hashed': 'A fast hash comes before the slow one',
  'bcrypt-72-bytes': 'bcrypt ignores the end of long passwords',
  'probe-not-tested': 'One kind of password was not tested',
  'low-cost': 'The hash is too quick to compute',
  'short-salt': 'The salt is too short',
  escaped: 'Symbols are escaped before hashing',
  decoded: 'The password is URL-decoded before hashing',
  truncated: 'The end of the password is lost',
  'case-folded': 'Letter case is lost',
  stripped: 'Part of the password is removed',
  'non-ascii-lost': 'Characters outside ASCII are lost',
  'plain-http': 'The endpoint has no TLS',
  'salt-reused': 'A salt was used twice',
  'legacy-scheme': 'The hashing scheme is out of date',
  'fast-hash': 'Passwords are stored with a fast hash',
  plaintext: 'Passwords can be read',
  'password-ignored': 'The hash does not depend on the password',
  'short-digest': 'The stored hash is too short',
  mismatch: 'The hash is not of the password that was sent',
  'pepper-exposed': 'Your real pepper is in the answers',
  'unknown-format': 'The stored value cannot be recomputed',
  'cost-over-limit': 'The cost is too high to recompute',
  'sign-in-failed': 'Sign-in could not be verified',
  'sign-in-differs': 'The login and the stored hash disagree about symbols',
  'wrong-password-accepted': 'The login accepts a wrong password',
  'typed-password-left': 'The test account keeps a password that was typed',
  'password-leaked': 'A password can be read outside the hash',
  'hash-exposed': 'The stored hash is sent to the browser',
  'sessions-survive': 'Other sessions outlive a change of password',
  'password-not-restored': "The account's first password is not back",
  'way-failed': 'Part of the walk could not be done',

  'address-refused': 'The address is not one that we contact',
  'proxy-failed': 'The proxy could not be used',
  'dns-failure': 'The host name was not found',
  'connection-failed': 'No connection opened',
  'connection-reset': 'The connection closed early',
  'tls-error': 'The TLS connection failed',
  timeout: 'No reply came in time',
  'not-http': 'The reply was not HTTP',
  redirect: 'The endpoint redirects',
  firewall: 'A firewall answered',
  'signature-refused': 'The endpoint refused our request',
  'csrf-refused': 'The endpoint wants a CSRF token',
  'http-error': 'The endpoint answered with an error',
  'no-hash': 'The answer holds no hash',
  'answer-too-large': 'The answer is too large',
} as const;

export type FindingCode = keyof typeof FINDING_TITLES;

const TEST_TITLES = {
  answers: 'The endpoint answers with a hash',
  tls: 'Its answers come over TLS',
  'slow-hash': 'Passwords go through a slow hash',
  recomputed: 'Each hash is of the password that was sent',
  cost: 'The cost is at the floor or above',
  'whole-hash': 'The whole hash is stored',
  'salt-length': 'Salts are long enough',
  'salt-fresh': 'No salt is used twice',
  'no-pre-hash': 'No plain fast hash comes before the slow one',
  'letter-case': 'Letter case counts',
  long: 'Long passwords count in full',
  unicode: 'Characters outside ASCII are kept',
  symbols: 'Quotes, HTML symbols and spaces are kept',
  delimiters: 'The characters % + $ and : are kept',
  'sign-in-control': 'The account page is closed to someone who is not signed in',
  'sign-in-right': 'The right password signs in',
  'sign-in-symbols': 'A password with symbols signs in',
  'sign-in-wrong': 'A wrong password is refused',
  'sign-in-empty': 'The empty password is refused',
  'sign-in-stored': 'The stored string is refused as a password',
  'sign-in-replaced': 'A password that was replaced is refused',
  'sign-in-leaks': 'No page, cookie or token that we saw holds a password or its hash',
  'sign-in-reset': 'The test account is left with a password that was never typed',
} as const;

export type TestId = keyof typeof TEST_TITLES;

export interface TitledFinding extends Finding {
  title: string;
}

export interface Test {
  id: string;
  title: string;
  result: TestResult;
}

/** A report as people and programs are shown it. */
export interface TitledReport extends Omit<Report, 'findings' | 'tests' | 'signIn'> {
  findings: TitledFinding[];
  tests: Test[];
  signIn: SignInResult | null;
}

/** A name that has no title, such as one that a newer release stored, stands for itself. */
function lookUp(titles: Record<string, string>, name: string): string {
  return (Object.hasOwn(titles, name) && titles[name]) || name;
}

export function titleOf({ code }: Pick<Finding, 'code'>): string {
  return lookUp(FINDING_TITLES, code);
}

/** Any other fields, such as a stored check's id, are kept. */
export function titled<Given extends Report>(report: Given): Omit<Given, keyof Report> & TitledReport {
  return {
    ...report,
    findings: report.findings.map(({ code, message, fix, way }) => ({
      code,
      title: titleOf({ code }),
      message,
      fix,
      ...(way && { way }),
    })),
    tests: Object.entries(report.tests ?? {}).map(([id, result]) => ({
      id,
      title: lookUp(TEST_TITLES, id),
      result,
    })),
    signIn: report.signIn ?? null,
  };
}
