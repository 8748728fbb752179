import { readStored } from '../check/read-stored.js';

/** How databases write NULL, and how products mark an account that has no password of its own. */
const EMPTY = new RegExp(
  `^(?:${[
    /|NULL|null|\[NULL\]|\\N|\\\\?x|0x/,
    // Unix, also behind LDAP's label, and LDAP's pointer to another server.
    /(?:\{(?:CRYPT|crypt)\})?(?:!!?|!?\*|\*LK\*|\*NP\*)|\{SASL\}\S+/,
    // Django, Moodle, Request Tracker and MySQL.
    /![A-Za-z0-9]{40}|not cached|restored|\*NO-PASSWORD\*|\*THISISNOTAVALIDPASSWORDTHATCANBEUSEDHERE/,
  ]
    .map(({ source }) => source)
    .join('|')})$`,
);

/** The cell that stands for an SQL value which only a database could work out. */
export const SQL_CALL = 'an SQL expression';

/** A binary column as psql (also in COPY's escaping), mysql and sqlcmd print it. */
const BINARY = /^(?:\\\\?x|0x)((?:[0-9a-f]{2}){1,2048})$/i;

/** `{noop}` and one letter. */
const SHORTEST_HASH = 7;

export function isEmpty(cell: string): boolean {
  return storedIn(cell) === undefined;
}

/** The stored string that a cell stands for, unless it is empty. */
export function storedIn(cell: string): string | undefined {
  const text = asText(cell);
  return EMPTY.test(text) ? undefined : text;
}

function asText(cell: string): string {
  const text = cell.trim();
  const hex = BINARY.exec(text)?.[1];
  // mysql -B and COPY double the backslashes in phpBB's hashes.
  if (hex === undefined) return text.startsWith('\\\\', 2) ? text.replaceAll('\\\\', '\\') : text;
  // Either a hash's text kept as bytes, perhaps padded by its column, or a raw digest.
  const decoded = Buffer.from(hex, 'hex').toString('latin1');
  // SQL Server's nvarchar is UTF-16, where a zero follows each byte of ASCII.
  const kept = /^([ -~]+|(?:[ -~]\0)+)\0*$/.exec(decoded)?.[1];
  return kept?.replaceAll('\0', '') ?? hex;
}

/** `possible` is a shape that a token, a checksum or a word can have too. */
export function likenessToHash(cell: string): 'certain' | 'possible' | 'none' {
  const stored = asText(cell);
  if (stored.length < SHORTEST_HASH) return 'none';
  const { kind, algorithm } = readStored(stored);
  if (algorithm === null) return 'none';
  return kind === 'slow' || kind === 'cut' || /[${]/.test(stored) ? 'certain' : 'possible';
}

/** What a column such as `temporary_password` holds when it is only about the password. */
export function isFlagOrDate(cell: string): boolean {
  return /^([01tfyn]|true|false|md5|sha\d{1,3}|\d{4}-\d\d-\d\d.*|1\d{9}(\d{3})?)$/i.test(cell);
}

export function couldBeSecret(cell: string): boolean {
  return !isEmpty(cell) && !isFlagOrDate(cell);
}

export function isNumberOrDate(cell: string): boolean {
  return /^-?\d[\d\s.,:/+TZ-]*$/.test(cell);
}
