import { CRYPT64 } from '../encoding.js';
import { type Format, malformed, readFields, type Scheme } from '../stored-hash.js';
import { bcryptHash, SALT_LENGTH } from './bcrypt.js';

const scheme: Scheme = { name: 'MediaWiki bcrypt', setting: "cost in $wgPasswordConfig['bcrypt']" };
const PREFIX = ':bcrypt:';

/** `:bcrypt:9$<salt>$<digest>`. */
export const mediawikiBcrypt: Format = (text) => {
  if (!text.startsWith(PREFIX)) return undefined;
  const layout = { scheme, algorithm: 'bcrypt', shapes: [/^\d{0,2}$/, CRYPT64, CRYPT64] } as const;
  return readFields(text.slice(PREFIX.length), layout, ([cost, salt, digest]) =>
    salt.length === SALT_LENGTH ? bcryptHash(scheme, Number(cost), salt + digest) : malformed(scheme),
  );
};
