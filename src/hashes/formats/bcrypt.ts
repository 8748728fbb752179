import { bcrypt64, CRYPT64, DIGITS } from '../encoding.js';
import {
  type Format,
  malformed,
  type Reading,
  readFields,
  type Scheme,
  type StoredHash,
  slowHash,
} from '../stored-hash.js';

const BCRYPT: Scheme = { name: 'bcrypt' };
export const SALT_LENGTH = 22;
const DIGEST_LENGTH = 31;

/** `$2b$12$<salt><digest>`. The letters a, b and y mark fixes to old libraries, not other algorithms. */
export function readBcrypt(text: string, scheme: Scheme, prepare?: Reading['prepare']): StoredHash {
  if (!/^\$2[aby]\$/.test(text)) return malformed(scheme);
  const layout = { scheme, algorithm: 'bcrypt', shapes: [DIGITS, CRYPT64] } as const;
  return readFields(text.slice(4), layout, ([cost, body]) =>
    cost.length === 2 ? bcryptHash(scheme, Number(cost), body, prepare) : malformed(scheme),
  );
}

/** `body` is the salt followed by the digest, in bcrypt's alphabet. */
export function bcryptHash(
  scheme: Scheme,
  cost: number,
  body: string,
  prepare?: Reading['prepare'],
): StoredHash {
  return slowHash(
    scheme,
    { algorithm: 'bcrypt', cost },
    {
      salt: bcrypt64(body.slice(0, SALT_LENGTH)),
      digest: bcrypt64(body.slice(SALT_LENGTH)),
      digestLength: DIGEST_LENGTH,
      prepare,
    },
  );
}

export const bcrypt: Format = (text) => (/^\$2[aby]\$/.test(text) ? readBcrypt(text, BCRYPT) : undefined);
