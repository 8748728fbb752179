import { readStored, type StoredReading } from '../../check/read-stored.js';
import { storedIn } from '../cell.js';
import {
  leafOf,
  mayBePasswordName,
  ownerOf,
  type Part,
  parentOf,
  partNamed,
  withoutValue,
} from '../names.js';

/** Which cell of a row holds each part of a hash that is spread over columns. */
export type PartCells = Partial<Record<Part, number>>;

type Parts = Partial<Record<Part, string>>;

interface Cost {
  algorithm: string;
  algorithmDetails: Record<string, string | undefined>;
  /** Said in the report in place of the usual name. */
  format?: string;
}

export const NO_COST = 'cost-not-recorded';

/** 16 bytes or more, in hex or in either base64. Without padding, only the usual lengths tell it from a word. */
const DIGEST =
  /^(?:(?:[0-9a-f]{2}){16,}|[\w+/-]{22,}={1,2}|[\w+/-]{43}|[\w+/-]{64}|[\w+/-]{86}|[\w+/-]{128,})$/i;

const SHA_BY_BYTES: Record<number, string> = { 20: 'sha1', 32: 'sha256', 64: 'sha512' };

/** RFC 2898 asks for this many. Fewer rounds under no name are more likely a loop around a fast hash. */
const LEAST_PBKDF2_ITERATIONS = 1000;

/** Labels that hold their own cost: Gitea's, then those in the style of Discourse and of Werkzeug. */
const LABELS: [shape: RegExp, algorithm: string, fixed?: Record<string, string>][] = [
  [/^pbkdf2\$(?<iterations>\d+)\$\d+$/, 'pbkdf2', { hashFunction: 'sha256' }],
  [/^scrypt[$:](?<N>\d+)[$:](?<r>\d+)[$:](?<p>\d+)(\$\d+)?$/, 'scrypt'],
  [/^argon2\$(?<t>\d+)\$(?<m>\d+)\$(?<p>\d+)\$\d+$/, 'argon2id'],
  [/^\$?pbkdf2[-_:](?<hashFunction>sha\d+)[$:](i=)?(?<iterations>\d+)(,l=\d+)?\$?$/i, 'pbkdf2'],
];

/** Finds the parts beside the field `password`. `password_salt` is preferred to `salt`, and that to `otp_salt`. */
export function findParts(columns: readonly string[], password: string): PartCells {
  const parts: PartCells = {};
  const rank = (name: string): number =>
    /pass|pwd|hash/i.test(leafOf(name)) ? 0 : /^[a-z]+$/i.test(leafOf(name)) ? 1 : 2;
  // A part may lie at any level of a nested password, or beside its outermost field.
  const outermost = parentOf(mayBePasswordName(password) ? ownerOf(password) : password);
  const isBeside = (name: string): boolean => {
    const home = parentOf(withoutValue(name));
    return home === outermost || (home.length > outermost.length && password.startsWith(`${home}.`));
  };
  for (const [index, name] of columns.entries()) {
    const part = partNamed(name);
    if (!part || !isBeside(name)) continue;
    const best = columns[parts[part] ?? -1];
    if (best === undefined || rank(name) < rank(best)) parts[part] = index;
  }
  return parts;
}

function partsIn(cells: string[], at: PartCells): Parts {
  return Object.fromEntries(Object.entries(at).map(([part, index]) => [part, storedIn(cells[index] ?? '')]));
}

function answerFrom(stored: string, { salt, credentialData }: Parts, cost?: Cost): string {
  if (credentialData) return JSON.stringify({ secretData: stored, credentialData });
  const { algorithm, algorithmDetails } = cost ?? {};
  return salt === undefined ? stored : JSON.stringify({ hash: stored, salt, algorithm, algorithmDetails });
}

/** A stored value together with its parts, as an endpoint would answer with them. */
export function joinSpread(stored: string, cells: string[], at: PartCells): string {
  const parts = partsIn(cells, at);
  return answerFrom(stored, parts, DIGEST.test(stored) ? costOf(parts, stored) : undefined);
}

/** Reads a stored value, together with its parts if it does not speak for itself. */
export function readSpread(stored: string, cells: string[], at: PartCells): StoredReading {
  const alone = readStored(stored);
  if (alone.kind === 'slow' || (at.salt ?? at.credentialData) === undefined) return alone;
  const parts = partsIn(cells, at);
  if (parts.credentialData) return readStored(answerFrom(stored, parts));
  if (parts.salt === undefined) return alone;
  if (!DIGEST.test(stored)) return alone.kind === 'opaque' ? readStored(answerFrom(stored, parts)) : alone;

  const cost = costOf(parts, stored);
  if (!cost) return isFastByLabel(parts, alone) ? alone : withoutCost(alone);
  const { format = 'salt and cost in other columns' } = cost;
  const joined = readStored(answerFrom(stored, parts, cost));
  return joined.kind === 'slow' || joined.cut ? { ...joined, format } : withoutCost(alone);
}

function costOf(parts: Parts, digest: string): Cost | undefined {
  const { algorithm: label = '', iterations, memory, parallelism, cost: N, blockSize } = parts;
  for (const [shape, algorithm, fixed] of LABELS) {
    const stated = shape.exec(label)?.groups;
    if (stated) return { algorithm, algorithmDetails: { ...fixed, ...stated } };
  }
  if (/^scrypt$/i.test(label))
    return { algorithm: label, algorithmDetails: { N, r: blockSize, p: parallelism } };
  if (iterations === undefined) return undefined;
  if (/^argon2/i.test(label)) {
    return { algorithm: label, algorithmDetails: { m: memory, t: iterations, p: parallelism } };
  }

  const named = /sha[-_]?\d+$/i.exec(parts.hashFunction ?? label)?.[0];
  const saysPbkdf2 = /^pbkdf2/i.test(label);
  const mayBePbkdf2 = (label === '' || label === named) && Number(iterations) >= LEAST_PBKDF2_ITERATIONS;
  if (!saysPbkdf2 && !mayBePbkdf2) return undefined;
  const bytes = Buffer.byteLength(digest, /^[0-9a-f]+$/i.test(digest) ? 'hex' : 'base64');
  // Keycloak's plain "pbkdf2" is 64 bytes of SHA-1, so under that label the length proves nothing.
  const hashFunction = named ?? (saysPbkdf2 && bytes === 64 ? 'sha1' : SHA_BY_BYTES[bytes]);
  const cost = { algorithm: 'pbkdf2', algorithmDetails: { hashFunction, iterations } };
  return saysPbkdf2 && named ? cost : { ...cost, format: 'assumed from the salt, iterations and length' };
}

/** The row itself says `sha1` or the like, of a digest of that length, hashed once. */
function isFastByLabel({ algorithm, iterations = '1' }: Parts, alone: StoredReading): boolean {
  return algorithm?.toLowerCase().replace(/[-_]/g, '') === alone.algorithm && Number(iterations) <= 1;
}

function withoutCost(alone: StoredReading): StoredReading {
  return ungraded(alone, 'salted digest of unknown cost', NO_COST);
}

/** A reading with no grade, for a reason that only an audit can see. advice.ts has the words for `code`. */
export function ungraded(reading: StoredReading, format: string, code: string): StoredReading {
  return {
    ...reading,
    kind: 'opaque',
    format,
    algorithm: null,
    outcome: 'unproven',
    grade: null,
    findings: [{ code, message: '', fix: '', ceiling: 'unproven' }],
  };
}
