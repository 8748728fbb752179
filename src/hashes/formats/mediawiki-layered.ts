import { createHash } from 'node:crypto';
import { BASE64, base64, paddedLength } from '../encoding.js';
import type { HashFunction } from '../kdf.js';
import { type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = {
  name: 'MediaWiki MD5 inside PBKDF2',
  setting: "cost in $wgPasswordConfig['pbkdf2']",
};

const md5 = (input: Buffer | string): string => createHash('md5').update(input).digest('hex');

/** `:pbkdf2-legacyB:!sha512:30000:64!<MD5's salt>!<salt>!<digest>`, from `wrapOldPasswords.php`. */
export const mediawikiLayered: Format = (text) => {
  const head = /^:pbkdf2-legacy[AB]:!(sha(?:1|224|256|384|512)):(\d+):(\d+)!/.exec(text);
  if (!head) return undefined;
  const layout = {
    scheme,
    algorithm: 'pbkdf2',
    separator: '!',
    shapes: [/^[0-9a-f]{0,32}$/, BASE64, BASE64],
  } as const;
  return readFields(text.slice(head[0].length), layout, ([inner, salt, digest]) =>
    slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction: head[1] as HashFunction, iterations: Number(head[2]) },
      {
        salt: base64(salt),
        digest: base64(digest),
        digestLength: paddedLength(Number(head[3])),
        // Type A's MD5 has no salt, and so allows shucking. The search for pre-hashes finds it, and says so.
        prepare: inner ? (password) => Buffer.from(md5(`${inner}-${md5(password)}`)) : undefined,
      },
    ),
  );
};
