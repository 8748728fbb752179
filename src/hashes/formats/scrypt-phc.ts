import { ANY_BASE64, base64 } from '../encoding.js';
import { decimal, PHC_PARAMETERS, phcParameters } from '../phc.js';
import {
  anyOf,
  type Format,
  malformed,
  readFields,
  type Scheme,
  type StoredHash,
  slowHash,
} from '../stored-hash.js';

const PHC: Scheme = { name: 'scrypt (PHC)' };
const ADONIS: Scheme = {
  name: 'AdonisJS scrypt',
  setting: 'cost, parallelization and maxMemory of the scrypt driver in config/hash.ts',
};
const KRATOS: Scheme = { name: 'Ory Kratos scrypt' };

/** As a logarithm this would ask for hundreds of gigabytes. */
const SMALLEST_CERTAIN_N = 32;

/**
 * `$scrypt$ln=17,r=8,p=1$<salt>$<digest>`. AdonisJS writes N itself, as `n`, in place of its logarithm.
 * Kratos writes N itself as `ln`, so 2, 4, 8 and 16 can be either. Its base64 is padded, which PHC forbids.
 */
export const scryptPhc: Format = (text) => {
  if (!text.startsWith('$scrypt$')) return undefined;
  const scheme = text.startsWith('$scrypt$n=') ? ADONIS : PHC;
  const layout = { scheme, algorithm: 'scrypt', shapes: [PHC_PARAMETERS, ANY_BASE64, ANY_BASE64] } as const;
  return readFields(text.slice('$scrypt$'.length), layout, ([list, salt, digest]) => {
    const parameters = phcParameters(list.toLowerCase(), ['ln', 'n', 'r', 'p']);
    if (parameters?.size !== 3) return malformed(scheme);
    const value = (name: string): number => decimal(parameters.get(name));
    const parts = { salt: base64(salt), digest: base64(digest) };
    const read = (writer: Scheme, N: number): StoredHash =>
      slowHash(writer, { algorithm: 'scrypt', N, r: value('r'), p: value('p') }, parts);

    if (!parameters.has('ln')) return read(scheme, value('n'));
    const ln = value('ln');
    if (ln < 2 || !Number.isInteger(Math.log2(ln))) return read(PHC, 2 ** ln);
    if (ln >= SMALLEST_CERTAIN_N) return read(KRATOS, ln);
    const [asN, asLogarithm] = [read(KRATOS, ln), read(PHC, 2 ** ln)];
    if (salt.endsWith('=') || digest.endsWith('=')) return anyOf(asN, asLogarithm);
    const needsNoPadding = salt.length % 4 === 0 && digest.length % 4 === 0;
    return needsNoPadding ? anyOf(asLogarithm, asN) : asLogarithm;
  });
};
