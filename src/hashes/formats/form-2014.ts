import { ANY_BASE64, base64, type Field, HEX, hex, utf8 } from '../encoding.js';
import type { JsonFields } from '../json-fields.js';
import { hashFunctionNamed, type Kdf } from '../kdf.js';
import { anyOf, type Scheme, type StoredHash, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'digest with algorithmDetails' };

/** What the details allow. The label only says which to try first, since recomputing decides. */
function kdfsOf(label: string, details: JsonFields | undefined): Kdf[] {
  const kdfs: Kdf[] = [];
  const hashFunction = hashFunctionNamed(details?.text('hashFunction') ?? label);
  const [iterations, N, r, p] = ['iterations', 'N', 'r', 'p'].map((name) => details?.count(name));
  if (hashFunction && iterations) kdfs.push({ algorithm: 'pbkdf2', hashFunction, iterations });
  if (N && r && p) kdfs.push({ algorithm: 'scrypt', N, r, p });
  return /^scrypt/i.test(label) ? kdfs.reverse() : kdfs;
}

/** The 2014 verifier took the salt as text while its documentation said base64, and sites did both. */
function saltsOf(text: string): Field[] {
  const trimmed = text.trim();
  const decoded = [ANY_BASE64.test(trimmed) && base64(trimmed), HEX.test(trimmed) && hex(trimmed)];
  return [
    utf8(text),
    ...(trimmed === text ? [] : [utf8(trimmed)]),
    ...decoded.filter((salt): salt is Field => salt !== false && salt.canonical && trimmed !== ''),
  ];
}

/** `keySize` may be in bits or bytes. A digest that fits neither, and is short of it, has lost its end. */
function fallsShort(digest: Field, keySize: number | undefined): boolean {
  const { length } = digest.bytes;
  if (!keySize || keySize === length || keySize === length * 8 || digest.text.endsWith('=')) return false;
  return length < (keySize >= 128 ? keySize / 8 : keySize);
}

/** A bare PBKDF2 or scrypt digest, with its salt and cost in the fields beside it. */
export function readForm2014(hash: string, answer: JsonFields): StoredHash | undefined {
  // Java's MIME encoder breaks long base64 into lines.
  const text = hash.replace(/[\r\n]/g, '');
  if (!ANY_BASE64.test(text)) return undefined;
  const label = answer.text('algorithm')?.trim() ?? '';
  const details = answer.object('algorithmDetails');
  const digest = HEX.test(text) ? hex(text) : base64(text);
  const digestLength = fallsShort(digest, details?.count('keySize')) ? text.length + 1 : undefined;
  const [first, ...others] = kdfsOf(label, details).flatMap((kdf) =>
    saltsOf(answer.text('salt') ?? '').map((salt) => slowHash(scheme, kdf, { salt, digest, digestLength })),
  );
  if (first) return anyOf(first, ...others);
  if (!/^(?:pbkdf2|scrypt)/i.test(label)) return undefined;
  const why =
    'is a bare digest, and algorithmDetails lacks what recomputing it needs: hashFunction (SHA-1 or SHA-2) ' +
    'and iterations for PBKDF2, or N, r and p for scrypt';
  return { kind: 'opaque', scheme, algorithm: null, why };
}
