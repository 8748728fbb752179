import { BASE64, base64, paddedLength, raw } from '../encoding.js';
import type { HashFunction } from '../kdf.js';
import {
  anyOf,
  cut,
  type Format,
  malformed,
  type Scheme,
  type StoredHash,
  slowHash,
} from '../stored-hash.js';

const scheme: Scheme = {
  name: 'Liferay PBKDF2',
  setting: 'passwords.encryption.algorithm in portal-ext.properties',
};

const LABEL = /^\{PBKDF2(?:WITHHMAC(SHA(?:1|224|256|384|512)))?\}/i;
/** A key of 128, 160, 256 or 512 bits, and fewer than 2^24 rounds. */
const UNLABELLED = /^AAA(?:Ag|Ao|BA|CA)A[A-P]/;
const HEADER_BYTES = 8;
/** Older releases write the first, and newer ones the second. */
const SALT_BYTES = [8, 16];

/**
 * Base64 of the key's bits and the rounds as big-endian words, the salt and the key. Without a label such as
 * `{PBKDF2WITHHMACSHA1}`, only the portal's settings say which SHA it is, and SHA-1 is their default.
 */
export const liferay: Format = (text) => {
  const [label = '', named = 'sha1'] = LABEL.exec(text) ?? [];
  const body = text.slice(label.length);
  // Dovecot has the label {PBKDF2} too.
  if (!(label || UNLABELLED.test(body)) || !BASE64.test(body)) return undefined;
  const { bytes, canonical } = base64(body);
  if (bytes.length < HEADER_BYTES) return cut(scheme, 'pbkdf2');

  const keyBytes = bytes.readUInt32BE(0) / 8;
  const saltBytes = bytes.length - HEADER_BYTES - keyBytes;
  if (saltBytes > Math.max(...SALT_BYTES)) return malformed(scheme);
  if (!SALT_BYTES.includes(saltBytes) || body.length < paddedLength(bytes.length))
    return cut(scheme, 'pbkdf2');

  const readAs = (hashFunction: HashFunction): StoredHash =>
    slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction, iterations: bytes.readUInt32BE(4) },
      {
        salt: { ...raw(bytes.subarray(HEADER_BYTES, HEADER_BYTES + saltBytes)), canonical },
        digest: raw(bytes.subarray(HEADER_BYTES + saltBytes)),
      },
    );
  return label
    ? readAs(named.toLowerCase() as HashFunction)
    : anyOf(readAs('sha1'), readAs('sha256'), readAs('sha512'));
};
