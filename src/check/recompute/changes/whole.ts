import { finding } from '../../finding.js';
import { type Change, type Suspect, textChange } from './change.js';
import { cutAt } from './length.js';

function ignoredFor(value: string): Change {
  const seen = value === '' ? 'the empty string' : `the text "${value}"`;
  const ignored = finding(
    'password-ignored',
    `The hash is of ${seen}, not of the password.`,
    'Read the password from the "password" field of the JSON body. If sign-up has the same slip, any ' +
      'password opens any account.',
  );
  return textChange('encode', ignored, () => value);
}

function folded(to: string, fold: (text: string) => string): Change {
  const caseFolded = finding(
    'case-folded',
    `The password is turned to ${to} case before it is hashed, which makes it far easier to guess.`,
    'Hash the password with its case. Look for code that tidies the email address and the password alike.',
  );
  return textChange('case', caseFolded, fold, (text) => text.replace(/[A-Za-z]+/g, fold));
}

const LOWER_CASE = folded('lower', (text) => text.toLowerCase());
const UPPER_CASE = folded('upper', (text) => text.toUpperCase());

const SYMBOLS_REMOVED = textChange(
  'strip',
  finding(
    'stripped',
    'Symbols are removed from the password before it is hashed.',
    'Leave the password out of input sanitizing: it is hashed, never displayed or put into a query.',
  ),
  ...[/[^A-Za-z0-9]/g, /[^A-Za-z0-9 ]/g, /[^\p{L}\p{N}]/gu, /[^\p{L}\p{N} ]/gu].map(
    (symbols) => (text: string) => text.replace(symbols, ''),
  ),
);

/** What a missing value becomes in JavaScript, Java, PHP, Ruby and Python. */
export const IGNORED: Suspect[] = ['', 'undefined', 'null', 'None'].map((value) => [ignoredFor(value)]);

const USUAL_CUTS = [16, 8, 12, 10, 15, 14].map(cutAt);

/** Changes that show on any password of 20 characters, likeliest first. */
export const CHALLENGE_SUSPECTS: Suspect[] = [
  [LOWER_CASE],
  ...IGNORED,
  ...USUAL_CUTS.map((cut) => [cut]),
  [UPPER_CASE],
  [SYMBOLS_REMOVED],
  ...[18, 19, 9, 11, 13, 17].map((length) => [cutAt(length)]),
  [SYMBOLS_REMOVED, LOWER_CASE],
  ...[LOWER_CASE, UPPER_CASE, SYMBOLS_REMOVED].flatMap((other) => USUAL_CUTS.map((cut) => [other, cut])),
];
