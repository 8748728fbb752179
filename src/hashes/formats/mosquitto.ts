import { BASE64, base64, paddedLength } from '../encoding.js';
import { OUTPUT_BYTES } from '../kdf.js';
import { type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Mosquitto PBKDF2', setting: 'the iterations (-I) given to mosquitto_passwd' };

/**
 * `$7$<iterations>$<salt>$<digest>`, with SHA-512. scrypt's `$7$` is never mistaken for it: the first
 * field there has at least eleven characters.
 */
export const mosquitto: Format = (text) => {
  const head = /^\$7\$(\d{1,10})\$/.exec(text);
  if (!head) return undefined;
  const layout = { scheme, algorithm: 'pbkdf2', shapes: [BASE64, BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([salt, digest]) =>
    slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction: 'sha512', iterations: Number(head[1]) },
      { salt: base64(salt), digest: base64(digest), digestLength: paddedLength(OUTPUT_BYTES.sha512) },
    ),
  );
};
