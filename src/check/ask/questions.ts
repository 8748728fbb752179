import { randomInt } from 'node:crypto';
import type { Suspect } from '../recompute/changes/change.js';
import { LENGTH_SUSPECTS } from '../recompute/changes/length.js';
import { SYMBOL_SUSPECTS } from '../recompute/changes/symbols.js';
import { UNICODE_SUSPECTS } from '../recompute/changes/unicode.js';

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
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

/** One password twice, to see a fixed salt; then another, to see a fixed hash. */
export function newChallenges(): string[] {
  const repeated = randomPassword(20);
  return [repeated, repeated, randomPassword(20)];
}

export interface Probe {
  /** Its key in `CheckMemory`, so part of the storage format. */
  name: 'long' | 'unicode' | 'symbols';
  /** Completes "The probe with ...". */
  feature: string;
  /** Each is sent only if the one before was refused. */
  passwords(): string[];
  suspects: Suspect[];
  /** The findings that it exists to make. */
  looksFor: string[];
}

// The two short probes are no longer than a challenge, so a cut that spares the challenges spares them.
export const PROBES: Probe[] = [
  {
    name: 'long',
    feature: 'a long password',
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
];
