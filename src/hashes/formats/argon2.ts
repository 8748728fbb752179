import { ANY_BASE64, base64 } from '../encoding.js';
import type { Argon2Variant } from '../kdf.js';
import { decimal, PHC_PARAMETERS, phcParameters } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Argon2 (PHC)' };

/** `$argon2id$v=19$m=65536,t=3,p=4$<salt>$<digest>`. Strings from before version 19 have no `v`. */
export const argon2: Format = (text) => {
  const head = /^\$(argon2(?:id|i|d))\$(?:v=(\d+)\$)?/.exec(text);
  if (!head) return undefined;
  const algorithm = head[1] as Argon2Variant;
  const layout = { scheme, algorithm, shapes: [PHC_PARAMETERS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice(head[0].length), layout, ([list, salt, digest]) => {
    const parameters = phcParameters(list, ['m', 't', 'p', 'keyid', 'data']);
    if (!parameters) return malformed(scheme);
    const data = parameters.get('data');
    return slowHash(
      scheme,
      {
        algorithm,
        m: decimal(parameters.get('m')),
        t: decimal(parameters.get('t')),
        p: decimal(parameters.get('p')),
        version: Number(head[2] ?? 16),
      },
      { salt: base64(salt), digest: base64(digest), associatedData: data ? base64(data).bytes : undefined },
    );
  });
};
