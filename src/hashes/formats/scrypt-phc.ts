import { ANY_BASE64, base64 } from '../encoding.js';
import { decimal, PHC_PARAMETERS, phcParameters } from '../phc.js';
import { type Format, malformed, readFields, type Scheme, slowHash } from '../stored-hash.js';

const PHC: Scheme = { name: 'scrypt (PHC)' };
const ADONIS: Scheme = {
  name: 'AdonisJS scrypt',
  setting: 'cost, parallelization and maxMemory of the scrypt driver in config/hash.ts',
};

/** `$scrypt$ln=17,r=8,p=1$<salt>$<digest>`. AdonisJS writes N itself, as `n`, in place of its logarithm. */
export const scryptPhc: Format = (text) => {
  if (!text.startsWith('$scrypt$')) return undefined;
  const scheme = text.startsWith('$scrypt$n=') ? ADONIS : PHC;
  const layout = { scheme, algorithm: 'scrypt', shapes: [PHC_PARAMETERS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice('$scrypt$'.length), layout, ([list, salt, digest]) => {
    const parameters = phcParameters(list.toLowerCase(), ['ln', 'n', 'r', 'p']);
    if (parameters?.size !== 3) return malformed(scheme);
    const N = parameters.has('ln') ? 2 ** decimal(parameters.get('ln')) : decimal(parameters.get('n'));
    return slowHash(
      scheme,
      { algorithm: 'scrypt', N, r: decimal(parameters.get('r')), p: decimal(parameters.get('p')) },
      { salt: base64(salt), digest: base64(digest) },
    );
  });
};
