import { ANY_BASE64, base64, type Field, HEX, hex, raw, utf8 } from '../encoding.js';
import type { JsonFields } from '../json-fields.js';
import { type Argon2Variant, hashFunctionNamed, type Kdf } from '../kdf.js';
import { printedBytes } from '../printed-bytes.js';
import { anyOf, type Scheme, SHORTEST_USUAL_DIGEST, type StoredHash, slowHash } from '../stored-hash.js';

const scheme: Scheme = {
  name: 'digest with algorithmDetails',
  advice:
    'Look for stale parameters: take every value in algorithmDetails from the settings that the hashing ' +
    'code uses, not from a copy. If they are right, check that the column holds the whole digest.',
};

const SHORT_SALT_BYTES = 8;
const ARGON2_VARIANTS: Argon2Variant[] = ['argon2id', 'argon2i', 'argon2d'];

/** What the details allow. The label only says which to try first, since recomputing decides. */
function kdfsOf(label: string, details: JsonFields | undefined): Kdf[] {
  const kdfs: Kdf[] = [];
  const hashFunction = hashFunctionNamed(details?.text('hashFunction') ?? label);
  const [iterations, N, r, p, m, t] = ['iterations', 'N', 'r', 'p', 'm', 't'].map((name) =>
    details?.count(name),
  );
  if (hashFunction && iterations) kdfs.push({ algorithm: 'pbkdf2', hashFunction, iterations });
  if (N && r && p) kdfs.push({ algorithm: 'scrypt', N, r, p });
  if (m && t && p) {
    const version = details?.count('version') === 16 ? 16 : 19;
    kdfs.push(...ARGON2_VARIANTS.map((algorithm) => ({ algorithm, m, t, p, version })));
  }
  const named = algorithmNamed(label);
  return kdfs.sort((one, other) => Number(other.algorithm === named) - Number(one.algorithm === named));
}

function algorithmNamed(label: string): string | undefined {
  const name = /^(?:pbkdf2|scrypt|argon2(?:id|i|d)?)/.exec(label.toLowerCase().replace(/[-_ ]/g, ''))?.[0];
  return name === 'argon2' ? 'argon2id' : name;
}

/** The 2014 verifier took the salt as text while its documentation said base64, and sites did both. */
function saltsOf(text: string): Field[] {
  const trimmed = text.trim();
  const decoded = [ANY_BASE64.test(trimmed) && base64(trimmed), HEX.test(trimmed) && hex(trimmed)];
  const printed = printedBytes(trimmed);
  return [
    ...(printed?.whole ? [raw(printed.bytes)] : []),
    utf8(text),
    ...(trimmed === text ? [] : [utf8(trimmed)]),
    ...decoded.filter((salt): salt is Field => salt !== false && salt.canonical && trimmed !== ''),
  ];
}

/**
 * Without a password the first reading is graded, so a short salt must not get by on the length of its
 * spelling in hex or padded base64. Argon2 is left out: it cannot be run with so short a salt.
 */
function shortFirst(salts: Field[], kdf: Kdf): Field[] {
  const short = salts.findLast(
    ({ text, bytes }) => bytes.length < SHORT_SALT_BYTES && (HEX.test(text) || text.endsWith('=')),
  );
  return short && !('m' in kdf) ? [short, ...salts.filter((salt) => salt !== short)] : salts;
}

/**
 * `keySize` may be in bits or bytes. Where the digest falls short of both, either the details are stale or
 * the digest lost its end, and recomputing cannot tell which: the beginning of a digest matches too.
 * Padding shows that the end is there, and a digest shorter than any in use fails whatever the cause.
 */
function fallsShort({ text, bytes: { length } }: Field, keySize: number): boolean {
  if (keySize === length * 8 || text.endsWith('=') || length < SHORTEST_USUAL_DIGEST) return false;
  return keySize !== length && length < (keySize >= 128 ? keySize / 8 : keySize);
}

function unusable(why: string): StoredHash {
  return { kind: 'opaque', scheme, algorithm: null, why };
}

/** A bare PBKDF2, scrypt or Argon2 digest, with its salt and cost in the fields beside it. */
export function readForm2014(hash: string, answer: JsonFields): StoredHash | undefined {
  // Java's MIME encoder breaks long base64 into lines.
  const text = hash.replace(/[\r\n]/g, '');
  if (!ANY_BASE64.test(text)) return undefined;
  const label = answer.text('algorithm')?.trim() ?? '';
  const details = answer.object('algorithmDetails');
  const digest = HEX.test(text) ? hex(text) : base64(text);
  const salts = saltsOf(answer.text('salt') ?? '');
  const [first, ...others] = kdfsOf(label, details).flatMap((kdf) =>
    shortFirst(salts, kdf).map((salt) => slowHash(scheme, kdf, { salt, digest })),
  );
  if (!first) {
    if (!algorithmNamed(label)) return undefined;
    return unusable(
      'is a bare digest, and algorithmDetails lacks what recomputing it needs: hashFunction (SHA-1 or ' +
        'SHA-2) and iterations for PBKDF2; N, r and p for scrypt; or m, t and p for Argon2',
    );
  }
  if (first.kind === 'slow' && fallsShort(digest, details?.count('keySize') ?? 0)) {
    return unusable(
      `is a digest of ${digest.bytes.length} bytes, which is less than keySize says, so the parameters ` +
        'in algorithmDetails are probably stale',
    );
  }
  return anyOf(first, ...others);
}
