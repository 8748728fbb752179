import { createHash } from 'node:crypto';
import type { Answer } from '../answer.js';
import { base64, HEX, hex } from '../encoding.js';
import type { StoredHash } from '../stored-hash.js';
import { bareDigest } from './fast.js';

const ROUNDS = 5000;
/** The rounds run on the main thread, and each one hashes the salt again. */
const MAX_SALT_BYTES = 255;

/**
 * Symfony's MessageDigestPasswordHasher, the default of its version 2 and of FOSUserBundle. It writes a
 * bare digest, with any salt in another column, so only the password tells it from a fast hash.
 * It takes some 10 ms: try it once for an answer, not once for every suspected change.
 */
export function symfonyDigest(
  { text, salt = '' }: Answer,
  password: Buffer,
): Extract<StoredHash, { kind: 'legacy' }> | undefined {
  const shape = text.includes(':') ? undefined : bareDigest(text);
  if (shape?.kind !== 'fast' || Buffer.byteLength(salt) > MAX_SALT_BYTES) return undefined;
  const salted = Buffer.concat([password, Buffer.from(salt && `{${salt}}`)]);
  let digest = Buffer.alloc(0);
  for (let round = 0; round < ROUNDS; round++) {
    digest = createHash(shape.algorithm).update(digest).update(salted).digest();
  }
  if (!digest.equals((HEX.test(text) ? hex(text) : base64(text)).bytes)) return undefined;
  return {
    kind: 'legacy',
    scheme: { name: "Symfony's digest of 5,000 rounds" },
    algorithm: 'symfony-digest',
  };
}
