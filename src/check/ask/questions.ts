import { randomInt } from 'node:crypto';
import type { Suspect } from '../recompute/changes/change.js';
import { DELIMITER_SUSPECTS } from '../recompute/changes/delimiters.js';
import { LENGTH_SUSPECTS } from '../recompute/changes/length.js';
import { SYMBOL_SUSPECTS } from '../recompute/changes/symbols.js';
import { UNICODE_SUSPECTS } from '../recompute/changes/unicode.js';
import { CHALLENGE_SUSPECTS } from '../recompute/changes/whole.js';
import { hasZeroInADigest } from '../recompute/constructions/pre-hashes.js';
import type { FindingCode, TestId } from '../titles.js';

// No x, which a stand-in pepper is made of: at a password's end it would pass for a byte of the pepper.
const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWYZ';
const LOWER = 'abcdefghijklmnopqrstuvwyz';
const DIGITS = '0123456789';
/** Password policies count it as a symbol, and no usual escaping or filter touches it. */
const SYMBOL = '!';

function pick(alphabet: string, count = 1): string {
  return Array.from({ length: count }, () => alphabet.charAt(randomInt(alphabet.length))).join('');
}

/** Every class of character comes early, so that a cut at 8 cannot hide a loss of case or symbols. */
function randomPassword(length: number): string {
  const classes = pick(UPPER) + pick(LOWER) + pick(DIGITS) + SYMBOL;
  const filler = pick(UPPER + LOWER + DIGITS, length - classes.length);
  return filler.slice(0, 3) + classes + filler.slice(3);
}

/** The word is no variable that a shell or a template could have set. */
function delimiters(): string {
  return `%41+$q${pick(UPPER)}${pick(LOWER)}:`;
}

export function newChallenge(): string {
  const password = randomPassword(20);
  return hasZeroInADigest(password) ? newChallenge() : password;
}

export interface Probe {
  /** Its test's id and its key in `CheckMemory`, so part of the storage format. */
  name: TestId;
  /** Completes "The probe with ...". */
  feature: string;
  /** Each is sent only if the one before was refused. */
  passwords(): string[];
  suspects: Suspect[];
  /** The findings that it exists to make. */
  looksFor: FindingCode[];
}

// The short probes are no longer than a challenge, so a cut that spares the challenges spares them.
export const PROBES: Probe[] = [
  {
    name: 'long',
    feature: 'a long password',
    // Never 65 to 71 bytes, which would leave so little of a pepper in bcrypt that it could be guessed.
    passwords: () => [randomPassword(100), randomPassword(64)],
    suspects: LENGTH_SUSPECTS,
    looksFor: ['truncated', 'bcrypt-72-bytes'],
  },
  {
    name: 'unicode',
    feature: 'characters outside ASCII',
    // NFC joins the e and its accent; NFKC also splits the fi ligature. No character has a zero low byte.
    passwords: () => [`${randomPassword(11)}üßжe\u0301\ufb01🔑${pick(LOWER)}`],
    suspects: UNICODE_SUSPECTS,
    looksFor: ['non-ascii-lost', 'normalized', 'escaped', 'stripped'],
  },
  {
    name: 'symbols',
    feature: 'quotes, HTML symbols and spaces',
    // The inner space tells trimming, which is harmless, from the removal of every space.
    passwords: () => [` ${randomPassword(9)}'"& <x>\\${pick(LOWER)} `],
    suspects: SYMBOL_SUSPECTS,
    looksFor: ['escaped', 'stripped', 'trimmed'],
  },
  {
    name: 'delimiters',
    feature: '%41, +, $word and a colon',
    passwords: () => [randomPassword(9) + delimiters() + pick(LOWER)],
    suspects: DELIMITER_SUSPECTS,
    looksFor: ['decoded', 'stripped', 'escaped'],
  },
];

/** For a password of no known kind. */
export const ALL_SUSPECTS: Suspect[] = [...CHALLENGE_SUSPECTS, ...PROBES.flatMap(({ suspects }) => suspects)];

/** The password that is typed at the login first. */
export const SIGN_IN_PROBE: Probe = {
  name: 'sign-in-symbols',
  feature: 'symbols that was set for signing in',
  passwords: () => [newSignInPassword('symbols')],
  // The probes have explained it already, unless the site refused one of them.
  suspects: [...SYMBOL_SUSPECTS, ...DELIMITER_SUSPECTS, ...UNICODE_SUSPECTS],
  looksFor: [],
};

/** It ends in a letter, for the near miss to change. */
export function newSignInPassword(kind: 'symbols' | 'plain'): string {
  const start = kind === 'symbols' ? `${randomPassword(11)}'"& <x>\\ü${delimiters()}` : randomPassword(19);
  return start + pick(LOWER);
}

export function nearMissOf(signInPassword: string): string {
  return signInPassword.slice(0, -1) + signInPassword.slice(-1).toUpperCase();
}
