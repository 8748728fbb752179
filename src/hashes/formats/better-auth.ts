import { isColumnWidth } from '../column-width.js';
import { hex, utf8 } from '../encoding.js';
import { anyOf, type Format, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = {
  name: 'Better Auth scrypt',
  setting: 'emailAndPassword.password.hash and verify, to functions whose output records its cost',
};
const DIGEST_LENGTH = 128;

function nfkc(password: Buffer): Buffer {
  return Buffer.from(password.toString().normalize('NFKC'));
}

/**
 * `<32 hex>:<128 hex>`, with no cost; the salt is used as text. Hand-written Node.js code often stores
 * `crypto.scrypt` at its defaults in the very same shape, so that is the second reading.
 */
export const betterAuth: Format = (text) => {
  const [, salt, digest] = /^([0-9a-f]{32}):([0-9a-f]{1,128})$/.exec(text) ?? [];
  if (!salt || !digest) return undefined;
  if (digest.length < DIGEST_LENGTH && !isColumnWidth(text.length)) return undefined;
  const parts = { salt: utf8(salt), digest: hex(digest), digestLength: DIGEST_LENGTH };
  return anyOf(
    slowHash(scheme, { algorithm: 'scrypt', N: 16_384, r: 16, p: 1 }, { ...parts, prepare: nfkc }),
    slowHash(scheme, { algorithm: 'scrypt', N: 16_384, r: 8, p: 1 }, parts),
  );
};
