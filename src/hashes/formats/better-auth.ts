import { isColumnWidth } from '../column-width.js';
import { hex, utf8 } from '../encoding.js';
import { anyOf, type Format, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = {
  name: 'Better Auth scrypt',
  setting: 'emailAndPassword.password.hash and verify, to functions whose output records its cost',
};
const BY_HAND: Scheme = {
  name: 'salt:digest from node:crypto',
  setting: 'to a format that records its cost, such as a PHC string',
};
const DIGEST_LENGTH = 128;

function nfkc(password: Buffer): Buffer {
  return Buffer.from(password.toString().normalize('NFKC'));
}

/**
 * `<32 hex>:<128 hex>`, with no cost; the salt is used as text. Two much-copied snippets for
 * `node:crypto` store the very same shape, so they are further readings.
 */
export const betterAuth: Format = (text) => {
  const [, salt, digest] = /^([0-9a-f]{32}):([0-9a-f]{1,128})$/.exec(text) ?? [];
  if (!salt || !digest) return undefined;
  if (digest.length < DIGEST_LENGTH && !isColumnWidth(text.length)) return undefined;
  const parts = { salt: utf8(salt), digest: hex(digest), digestLength: DIGEST_LENGTH };
  return anyOf(
    slowHash(scheme, { algorithm: 'scrypt', N: 16_384, r: 16, p: 1 }, { ...parts, prepare: nfkc }),
    slowHash(BY_HAND, { algorithm: 'scrypt', N: 16_384, r: 8, p: 1 }, parts),
    slowHash(BY_HAND, { algorithm: 'pbkdf2', hashFunction: 'sha512', iterations: 1000 }, parts),
  );
};
