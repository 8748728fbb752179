import { ANYTHING, DIGITS, HEX, hex, utf8 } from '../encoding.js';
import { OUTPUT_BYTES } from '../kdf.js';
import { type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Dovecot PBKDF2', setting: 'the rounds (-r) given to doveadm pw' };
const PREFIX = '{PBKDF2}$1$';

/** `{PBKDF2}$1$<salt>$<iterations>$<hex>`, always with SHA-1. The salt is used as text. */
export const dovecot: Format = (text) => {
  if (!text.startsWith(PREFIX)) return undefined;
  const layout = { scheme, algorithm: 'pbkdf2', shapes: [ANYTHING, DIGITS, HEX] } as const;
  return readFields(text.slice(PREFIX.length), layout, ([salt, iterations, digest]) =>
    slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction: 'sha1', iterations: Number(iterations) },
      { salt: utf8(salt), digest: hex(digest), digestLength: OUTPUT_BYTES.sha1 * 2 },
    ),
  );
};
