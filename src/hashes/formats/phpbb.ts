import { createHash } from 'node:crypto';
import { CRYPT64 } from '../encoding.js';
import { type Format, malformed, readFields, type Scheme } from '../stored-hash.js';
import { bcryptHash, SALT_LENGTH } from './bcrypt.js';

const scheme: Scheme = { name: 'phpBB phpass inside bcrypt' };

const PREFIX = /^\$[HP]\\2[ay]\$/;
const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
/** 2^7 to 2^11 rounds, and a salt. phpBB writes the most of these, and more would hold up the main thread. */
const PHPASS_SETTING = /^(?:[5-9][./A-Za-z0-9]{0,8})?$/;
const BCRYPT_SETTING = /^(?:\d{0,2}|\d\d\\[./A-Za-z0-9]{0,22})$/;

/** phpass writes its digest as one little-endian number, six bits at a time. */
function encoded(digest: Buffer): string {
  const number = digest.readBigUInt64LE(0) | (digest.readBigUInt64LE(8) << 64n);
  return Array.from({ length: 22 }, (_, index) => ALPHABET[Number((number >> BigInt(6 * index)) & 63n)]).join(
    '',
  );
}

/** It remembers its answers, since a diagnosis asks about the same passwords again before each attempt. */
function phpass(setting: string): (password: Buffer) => Buffer {
  const known = new Map<string, Buffer>();
  return (password) => {
    const key = password.toString('latin1');
    const remembered = known.get(key);
    if (remembered) return remembered;
    const rounds = 2 ** ALPHABET.indexOf(setting.charAt(0));
    let digest = Buffer.from(setting.slice(1));
    for (let round = 0; round <= rounds; round++)
      digest = createHash('md5').update(digest).update(password).digest();
    const text = Buffer.from(encoded(digest));
    known.set(key, text);
    return text;
  };
}

/** `$H\2y$9<salt>$10\<salt>$<digest>`: an old phpass digest that phpBB's upgrade has hashed again with bcrypt. */
export const phpbb: Format = (text) => {
  const prefix = PREFIX.exec(text)?.[0];
  if (!prefix) return undefined;
  const layout = { scheme, algorithm: 'bcrypt', shapes: [PHPASS_SETTING, BCRYPT_SETTING, CRYPT64] } as const;
  return readFields(text.slice(prefix.length), layout, ([inner, outer, digest]) => {
    const [cost, salt] = outer.split('\\');
    if (inner.length < 9 || salt?.length !== SALT_LENGTH) return malformed(scheme);
    return bcryptHash(scheme, Number(cost), salt + digest, phpass(inner));
  });
};
