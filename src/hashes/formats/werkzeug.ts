import { ANYTHING, hex, utf8 } from '../encoding.js';
import { hashFunctionNamed, type Kdf, OUTPUT_BYTES } from '../kdf.js';
import { decimal } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const setting = 'the method argument of generate_password_hash';
const SCRYPT: Scheme = { name: 'Werkzeug scrypt', setting };
const PBKDF2: Scheme = { name: 'Werkzeug PBKDF2', setting };

function kdfOf(method: string): Kdf | undefined {
  const [algorithm, ...values] = method.split(':');
  if (algorithm === 'scrypt' && values.length === 3) {
    return { algorithm, N: decimal(values[0]), r: decimal(values[1]), p: decimal(values[2]) };
  }
  const hashFunction = hashFunctionNamed(values[0] ?? '');
  return algorithm === 'pbkdf2' && hashFunction && values.length === 2
    ? { algorithm, hashFunction, iterations: decimal(values[1]) }
    : undefined;
}

/** Flask's `scrypt:32768:8:1$<salt>$<hex>` and `pbkdf2:sha256:1000000$<salt>$<hex>`. */
export const werkzeug: Format = (text) => {
  const algorithm = /^(scrypt|pbkdf2):/.exec(text)?.[1];
  if (!algorithm) return undefined;
  const scheme = algorithm === 'scrypt' ? SCRYPT : PBKDF2;
  const shapes = [/^\w+(?::[\w-]{0,24}){1,3}$/, ANYTHING, /^[0-9a-f]*$/] as const;
  return readFields(text, { scheme, algorithm, shapes }, ([method, salt, digest]) => {
    const kdf = kdfOf(method);
    if (!kdf) return malformed(scheme);
    const bytes = kdf.algorithm === 'pbkdf2' ? OUTPUT_BYTES[kdf.hashFunction] : 64;
    return slowHash(scheme, kdf, { salt: utf8(salt), digest: hex(digest), digestLength: bytes * 2 });
  });
};
