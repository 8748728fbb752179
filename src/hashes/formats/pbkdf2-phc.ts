import { ANY_BASE64, base64, unpaddedLength } from '../encoding.js';
import type { HashFunction } from '../kdf.js';
import { decimal, PHC_PARAMETERS, phcParameters } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'PBKDF2 (PHC)' };

/** `$pbkdf2-sha256$i=600000,l=32$<salt>$<digest>`, where the digest's length `l` is optional. */
export const pbkdf2Phc: Format = (text) => {
  const head = /^\$pbkdf2(?:-(sha(?:1|224|256|384|512)))?\$(?=[il])/.exec(text);
  if (!head) return undefined;
  const hashFunction = (head[1] ?? 'sha1') as HashFunction;
  const layout = { scheme, algorithm: 'pbkdf2', shapes: [PHC_PARAMETERS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([list, salt, digest]) => {
    const parameters = phcParameters(list, ['i', 'l']);
    const bytes = decimal(parameters?.get('l'));
    if (!parameters || (parameters.has('l') && Number.isNaN(bytes))) return malformed(scheme);
    return slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction, iterations: decimal(parameters.get('i')) },
      {
        salt: base64(salt),
        digest: base64(digest.replaceAll('=', '')),
        digestLength: parameters.has('l') ? unpaddedLength(bytes) : undefined,
      },
    );
  });
};
