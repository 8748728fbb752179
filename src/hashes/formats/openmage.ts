import type { Format } from '../stored-hash.js';

/**
 * `<hex>:<salt>` of Magento 1 and OpenMage: SHA-256 or SHA-512 of the salt and then the password. The salt is
 * 2 or 32 letters and digits. One of 32 that is all hex is more likely from hand-made PBKDF2 or scrypt.
 */
export const openmage: Format = (text) => {
  const [, digest, salt = ''] = /^((?:[0-9a-f]{64}){1,2}):([A-Za-z0-9]{2}|[A-Za-z0-9]{32})$/.exec(text) ?? [];
  if (!digest || /^[0-9a-f]{32}$/i.test(salt)) return undefined;
  const algorithm = digest.length === 64 ? 'sha256' : 'sha512';
  return { kind: 'fast', scheme: { name: 'OpenMage salted digest' }, algorithm, bare: true };
};
