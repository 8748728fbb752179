import { ANYTHING, DIGITS, HEX, hex, utf8 } from '../encoding.js';
import { type HashFunction, OUTPUT_BYTES } from '../kdf.js';
import { cut, type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'CouchDB PBKDF2', setting: 'iterations under [chttpd_auth]' };

/** `-pbkdf2:sha256-<hex>,<salt>,<iterations>`, and `-pbkdf2-` for SHA-1. The salt is used as text. */
export const couchdb: Format = (text) => {
  const head = /^-pbkdf2(?::sha(224|256|384|512)?)?-/.exec(text);
  if (!head) return undefined;
  const hashFunction = `sha${head[1] ?? 1}` as HashFunction;
  const layout = { scheme, algorithm: 'pbkdf2', separator: ',', shapes: [HEX, ANYTHING, DIGITS] } as const;
  return readFields(text.slice(head[0].length), layout, ([digest, salt, iterations]) =>
    iterations === ''
      ? cut(scheme, 'pbkdf2')
      : slowHash(
          scheme,
          { algorithm: 'pbkdf2', hashFunction, iterations: Number(iterations) },
          { salt: utf8(salt), digest: hex(digest), digestLength: OUTPUT_BYTES[hashFunction] * 2 },
        ),
  );
};
