import { BASE64, base64, DIGITS, paddedLength } from '../encoding.js';
import type { HashFunction } from '../kdf.js';
import { type Format, readFields, type Scheme, slowHash } from '../stored-hash.js';

const MEDIAWIKI: Scheme = { name: 'MediaWiki PBKDF2', setting: "cost in $wgPasswordConfig['pbkdf2']" };
const DEFUSE: Scheme = { name: 'Defuse PBKDF2', setting: 'PBKDF2_ITERATIONS in PasswordStorage' };

/** Defuse's `sha1:64000:18:<salt>:<digest>`, and MediaWiki's, which is the same after `:pbkdf2:`. */
export const pbkdf2Colons: Format = (text) => {
  const head = /^(:pbkdf2:)?(sha(?:1|224|256|384|512)):(?=\d+:\d+:)/.exec(text);
  if (!head) return undefined;
  const scheme = head[1] ? MEDIAWIKI : DEFUSE;
  const layout = {
    scheme,
    algorithm: 'pbkdf2',
    separator: ':',
    shapes: [DIGITS, DIGITS, BASE64, BASE64],
  } as const;
  return readFields(text.slice(head[0].length), layout, ([iterations, bytes, salt, digest]) =>
    slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction: head[2] as HashFunction, iterations: Number(iterations) },
      { salt: base64(salt), digest: base64(digest), digestLength: paddedLength(Number(bytes)) },
    ),
  );
};
