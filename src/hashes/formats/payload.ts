import { HEX, hex, utf8 } from '../encoding.js';
import { type Format, malformed, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = {
  name: 'Payload PBKDF2',
  advice: 'Send the hash column as "hash" and the salt column as "salt", both unchanged.',
};
const UNPREFIXED: Scheme = {
  name: 'older Payload or passport-local-mongoose PBKDF2',
  setting: "passport-local-mongoose's iterations option, or upgrade Payload",
};
const PREFIX = 'pbkdf2-sha256-v1:';

/** `pbkdf2-sha256-v1:<hex>`. The version fixes the cost. The salt has its own column, and is used as text. */
export const payload: Format = (text, salt) => {
  if (!text.startsWith(PREFIX)) return undefined;
  const digest = text.slice(PREFIX.length);
  if (!HEX.test(digest)) return malformed(scheme);
  const hash = slowHash(
    scheme,
    { algorithm: 'pbkdf2', hashFunction: 'sha256', iterations: 600_000 },
    { salt: utf8(salt ?? ''), digest: hex(digest), digestLength: 64 },
  );
  if (hash.kind !== 'slow' || salt) return hash;
  const why = `is ${scheme.name}, but came without the salt, which Payload keeps in another column`;
  return { kind: 'opaque', scheme, algorithm: 'pbkdf2', why };
};

/** Before the prefix, Payload wrote bare hex with the defaults of passport-local-mongoose. */
export const payloadWithoutPrefix: Format = (text, salt) =>
  salt && /^[0-9a-f]{1024}$/.test(text)
    ? slowHash(
        UNPREFIXED,
        { algorithm: 'pbkdf2', hashFunction: 'sha256', iterations: 25_000 },
        { salt: utf8(salt), digest: hex(text), digestLength: text.length },
      )
    : undefined;
