import type { Finding } from '../check/report.js';
import { columnCalled, type Label } from './names.js';

const WRAP =
  'Do not wait for these users to sign in: hash each stored value with Argon2id now, mark the row as wrapped, and store a plain Argon2id hash at its next sign-in.';
const REHASH = 'store a new hash at each sign-in, and reset the passwords of accounts that never return.';

/** What each problem means for rows that are already stored, most urgent first. */
const ADVICE: Record<string, Omit<Finding, 'code'>> = {
  plaintext: {
    message: 'The password itself is stored.',
    fix: 'Replace each with its Argon2id hash now, and destroy the backups and exports that hold them, this one included.',
  },
  'fast-hash': { message: 'A fast hash, which allows billions of guesses a second.', fix: WRAP },
  cut: {
    message: 'The hash ends too early, as if cut by a narrow column.',
    fix: 'Check that the export did not cut it. Then widen the column to 255 characters and reset these passwords.',
  },
  'short-digest': {
    message: 'The digest is too short to tell passwords apart safely.',
    fix: 'Ask the library for 32 bytes of output, and reset these passwords.',
  },
  'legacy-scheme': { message: 'An old scheme, which graphics cards guess quickly.', fix: WRAP },
  'salt-reused': {
    message: 'The salt is shared with another row, so one guess tests them all.',
    fix: `Unless the export lists a user twice, let the library make a new salt for every password. Then ${REHASH}`,
  },
  'hash-repeated': {
    message: 'The whole value is shared with another row: no salt, a default password, or a copied account.',
    fix: 'Anyone who sees the table knows that these accounts share a password. Reset them.',
  },
  broken: {
    message:
      'The row is broken: an unclosed quote, the wrong number of cells, JSON that does not parse, SQL that has to be run, or a file that ends too early.',
    fix: 'Its password was not read. Export again, with only the id and password columns.',
  },
  'unknown-format': {
    message: 'In no format that can be graded. Plaintext looks like this, and so does an encrypted hash.',
    fix: 'Look at these rows yourself. If they hold passwords, replace each with its Argon2id hash now.',
  },
  'sql-call': {
    message: 'The cell is an SQL call or variable, so this file does not show what the database stores.',
    fix: 'Export the table from the database, and audit that. If the call is given a password, this file holds it as plain text.',
  },
  'cost-not-recorded': {
    message:
      'The salt is in SALT_COLUMN, and no column gives a cost that can be read. A slow hash and a fast one look alike without it.',
    fix: 'Find the algorithm and its cost in your code. If it is PBKDF2, export them as columns named algorithm and iterations.',
  },
  'cost-over-limit': {
    message: 'The cost is so high that a few sign-in attempts could exhaust a server.',
    fix: 'Choose a lower cost, and store a new hash at each sign-in.',
  },
  'low-cost': { message: 'The cost is under the OWASP floor.', fix: `Raise the cost, ${REHASH}` },
  'short-salt': { message: 'The salt is too short.', fix: `Let the library make the salt, ${REHASH}` },
};

const URGENCY = Object.keys(ADVICE);

export function adviceOn(code: string, saltColumn: Label | null): Omit<Finding, 'code'> {
  const { message, fix } = ADVICE[code] ?? {
    message: `These rows have the finding ${code}.`,
    fix: 'Run saltedhashed inspect on one of them to see what to do.',
  };
  return { message: message.replace('SALT_COLUMN', () => columnCalled(saltColumn ?? '')), fix };
}

export function byUrgency(one: { code: string }, other: { code: string }): number {
  return URGENCY.indexOf(one.code) - URGENCY.indexOf(other.code);
}
