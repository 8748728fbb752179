import { createHash } from 'node:crypto';
import { ANYTHING, BASE64, base64, DIGITS, paddedLength, utf8 } from '../encoding.js';
import { type HashFunction, OUTPUT_BYTES } from '../kdf.js';
import { type Format, readFields, type Scheme, type StoredHash, slowHash, wrapped } from '../stored-hash.js';
import { argon2 } from './argon2.js';
import { readBcrypt } from './bcrypt.js';

function schemeOf(name: string, attributes: string): Scheme {
  return { name: `Django ${name}`, setting: `${attributes} of the first hasher in PASSWORD_HASHERS` };
}

const PBKDF2 = schemeOf('PBKDF2', 'iterations');
const SCRYPT = schemeOf('scrypt', 'work_factor, parallelism and maxmem');
const ARGON2 = schemeOf('Argon2', 'memory_cost and time_cost');
const BCRYPT = schemeOf('bcrypt', 'rounds');
const BCRYPT_SHA256 = schemeOf('bcrypt-SHA256', 'rounds');

function readPbkdf2(text: string, hashFunction: HashFunction): StoredHash {
  const layout = { scheme: PBKDF2, algorithm: 'pbkdf2', shapes: [DIGITS, ANYTHING, BASE64] } as const;
  return readFields(text, layout, ([iterations, salt, digest]) =>
    slowHash(
      PBKDF2,
      { algorithm: 'pbkdf2', hashFunction, iterations: Number(iterations) },
      { salt: utf8(salt), digest: base64(digest), digestLength: paddedLength(OUTPUT_BYTES[hashFunction]) },
    ),
  );
}

function readScrypt(text: string): StoredHash {
  const shapes = [DIGITS, ANYTHING, DIGITS, DIGITS, BASE64] as const;
  return readFields(text, { scheme: SCRYPT, algorithm: 'scrypt', shapes }, ([N, salt, r, p, digest]) =>
    slowHash(
      SCRYPT,
      { algorithm: 'scrypt', N: Number(N), r: Number(r), p: Number(p) },
      { salt: utf8(salt), digest: base64(digest), digestLength: paddedLength(64) },
    ),
  );
}

function sha256Hex(password: Buffer): Buffer {
  return Buffer.from(createHash('sha256').update(password).digest('hex'));
}

/** `<hasher>$<the hasher's own fields>`. Salts are used as the text they are. */
export const django: Format = (text) => {
  const head = /^(?:pbkdf2_(sha(?:1|224|256|384|512))|scrypt|argon2|bcrypt|bcrypt_sha256)\$/.exec(text);
  if (!head) return undefined;
  const rest = text.slice(head[0].length);
  switch (head[0]) {
    case 'scrypt$':
      return readScrypt(rest);
    case 'argon2$':
      return wrapped(ARGON2, argon2(`$${rest}`));
    case 'bcrypt$':
      return readBcrypt(rest, BCRYPT);
    case 'bcrypt_sha256$':
      return readBcrypt(rest, BCRYPT_SHA256, sha256Hex);
    default:
      return readPbkdf2(rest, head[1] as HashFunction);
  }
};
