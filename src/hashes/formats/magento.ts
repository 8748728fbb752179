import { hex, raw } from '../encoding.js';
import { type Format, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Magento Argon2' };
const SALT_BYTES = 16;

/**
 * `<hex>:<salt>:3_<bytes>_<passes>_<memory in bytes>`. The older `:2` stands for libsodium's interactive
 * limits. Magento cuts or repeats its salt to the one length that libsodium takes.
 */
export const magento: Format = (text) => {
  const match = /^([0-9a-f]+):([^:]+):(?:2|3_(\d+)_(\d+)_(\d+))$/.exec(text);
  if (!match) return undefined;
  const [, digest = '', salt = '', bytes = 32, passes = 2, memory = 64 * 1024 * 1024] = match;
  // A repeated salt is no longer than it was, so one that needs repeating is graded as it is stored.
  const used = Buffer.byteLength(salt) < 8 ? Buffer.from(salt) : Buffer.alloc(SALT_BYTES, salt);
  return slowHash(
    scheme,
    { algorithm: 'argon2id', m: Math.floor(Number(memory) / 1024), t: Number(passes), p: 1, version: 19 },
    { salt: raw(used), digest: hex(digest), digestLength: Number(bytes) * 2 },
  );
};
