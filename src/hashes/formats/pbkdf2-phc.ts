import { ANY_BASE64, base64, unpaddedLength } from '../encoding.js';
import { hashFunctionNamed } from '../kdf.js';
import { decimal, PHC_PARAMETERS, phcParameters } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const PHC: Scheme = { name: 'PBKDF2 (PHC)' };
const MATTERMOST: Scheme = { name: 'Mattermost PBKDF2' };

/**
 * `$pbkdf2-sha256$i=600000,l=32$<salt>$<digest>`, where the digest's length `l` is optional.
 * Mattermost writes the same as `$pbkdf2$f=SHA256,w=600000,l=32$`.
 */
export const pbkdf2Phc: Format = (text) => {
  const head = /^\$pbkdf2(?:-(sha(?:1|224|256|384|512)))?\$(?=[fil])/.exec(text);
  if (!head) return undefined;
  const isMattermost = text.startsWith('$pbkdf2$f');
  const scheme = isMattermost ? MATTERMOST : PHC;
  const layout = { scheme, algorithm: 'pbkdf2', shapes: [PHC_PARAMETERS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([list, salt, digest]) => {
    const parameters = phcParameters(list, isMattermost ? ['f', 'w', 'l'] : ['i', 'l']);
    const hashFunction = hashFunctionNamed(parameters?.get('f') ?? head[1] ?? 'sha1');
    const bytes = decimal(parameters?.get('l'));
    if (!parameters || !hashFunction || (parameters.has('l') && Number.isNaN(bytes)))
      return malformed(scheme);
    return slowHash(
      scheme,
      { algorithm: 'pbkdf2', hashFunction, iterations: decimal(parameters.get(isMattermost ? 'w' : 'i')) },
      {
        salt: base64(salt),
        digest: base64(digest.replaceAll('=', '')),
        digestLength: parameters.has('l') ? unpaddedLength(bytes) : undefined,
      },
    );
  });
};
