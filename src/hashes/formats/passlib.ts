import { createHash, createHmac } from 'node:crypto';
import { ANY_BASE64, base64, CRYPT64, DIGITS, unpaddedLength } from '../encoding.js';
import { type HashFunction, OUTPUT_BYTES } from '../kdf.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';
import { bcryptHash, SALT_LENGTH } from './bcrypt.js';

const setting = "the scheme's rounds in your CryptContext";
const PBKDF2: Scheme = { name: 'Passlib PBKDF2', setting };
const BCRYPT_SHA256: Scheme = { name: 'Passlib bcrypt-SHA256', setting };

/**
 * `$pbkdf2-sha256$29000$<salt>$<digest>`, or `{PBKDF2-SHA256}29000$...` as OpenLDAP has it.
 * Authelia writes it too, and adds SHA-224 and SHA-384.
 */
const pbkdf2: Format = (text) => {
  const head =
    /^(?:\$pbkdf2(?:-(sha(?:1|224|256|384|512)))?\$|\{PBKDF2(?:-(SHA(?:1|256|512)))?\})(?=\d)/.exec(text);
  if (!head) return undefined;
  const hashFunction = (head[1] ?? head[2] ?? 'sha1').toLowerCase() as HashFunction;
  const layout = { scheme: PBKDF2, algorithm: 'pbkdf2', shapes: [DIGITS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([iterations, salt, digest]) =>
    slowHash(
      PBKDF2,
      { algorithm: 'pbkdf2', hashFunction, iterations: Number(iterations) },
      {
        salt: base64(salt),
        digest: base64(digest.replaceAll('=', '')),
        digestLength: unpaddedLength(OUTPUT_BYTES[hashFunction]),
      },
    ),
  );
};

/** `$bcrypt-sha256$v=2,t=2b,r=12$<salt>$<digest>`; version 1 has `2a,12` and no key in its pre-hash. */
const bcryptSha256: Format = (text) => {
  if (!text.startsWith('$bcrypt-sha256$')) return undefined;
  const shapes = [/^[\w=,]*$/, CRYPT64, CRYPT64] as const;
  const layout = { scheme: BCRYPT_SHA256, algorithm: 'bcrypt', shapes };
  return readFields(text.slice('$bcrypt-sha256$'.length), layout, ([settings, salt, digest]) => {
    const match = /^(?:(v=2,t=2[aby],r=)|2[ab],)(\d{1,2})$/.exec(settings);
    if (!match || salt.length !== SALT_LENGTH) return malformed(BCRYPT_SHA256);
    return bcryptHash(BCRYPT_SHA256, Number(match[2]), salt + digest, (password) => {
      const prehash = match[1] ? createHmac('sha256', salt) : createHash('sha256');
      return Buffer.from(prehash.update(password).digest('base64'));
    });
  });
};

export const passlib: Format = (text) => pbkdf2(text) ?? bcryptSha256(text);
