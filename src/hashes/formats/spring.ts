import { BASE64, base64, HEX, hex } from '../encoding.js';
import type { Kdf } from '../kdf.js';
import {
  type Format,
  malformed,
  readFields,
  type Scheme,
  type StoredHash,
  slowHash,
  wrapped,
} from '../stored-hash.js';
import { argon2 } from './argon2.js';
import { readBcrypt } from './bcrypt.js';
import { unpackScryptCost } from './lambdaworks.js';

function schemeOf(name: string, setting: string): Scheme {
  return { name: `Spring Security ${name}`, setting };
}

const BCRYPT = schemeOf('bcrypt', 'the strength of BCryptPasswordEncoder');
const ARGON2 = schemeOf('Argon2', 'memory and iterations of Argon2PasswordEncoder');
const SCRYPT = schemeOf('scrypt', 'cpuCost of SCryptPasswordEncoder');
const PBKDF2 = schemeOf(
  'PBKDF2',
  'the encoder, to Argon2PasswordEncoder or BCryptPasswordEncoder: Pbkdf2PasswordEncoder does not record ' +
    'its iterations, so only its defaults can be recomputed',
);

interface Defaults {
  kdf: Kdf;
  saltLength: number;
}

const DIGEST_LENGTH = 64;
const V5_5: Defaults = {
  kdf: { algorithm: 'pbkdf2', hashFunction: 'sha1', iterations: 185_000 },
  saltLength: 16,
};
const V5_8: Defaults = {
  kdf: { algorithm: 'pbkdf2', hashFunction: 'sha256', iterations: 310_000 },
  saltLength: 32,
};

/** Salt and digest in hex, and no cost: that is implied by the version of the defaults. */
function readPbkdf2(text: string, { kdf, saltLength }: Defaults): StoredHash {
  if (!HEX.test(text)) return malformed(PBKDF2);
  return slowHash(PBKDF2, kdf, {
    salt: hex(text.slice(0, saltLength)),
    digest: hex(text.slice(saltLength)),
    digestLength: DIGEST_LENGTH,
  });
}

function defaultsByLength(text: string): Defaults {
  return text.length > V5_5.saltLength + DIGEST_LENGTH ? V5_8 : V5_5;
}

function readScrypt(text: string): StoredHash {
  const layout = { scheme: SCRYPT, algorithm: 'scrypt', shapes: [/^$/, HEX, BASE64, BASE64] } as const;
  return readFields(text, layout, ([, cost, salt, digest]) =>
    slowHash(SCRYPT, unpackScryptCost(cost), {
      salt: base64(salt),
      digest: base64(digest),
      // The key may have any length, but it is always padded.
      digestLength: digest.length % 4 === 0 ? undefined : digest.length + 1,
    }),
  );
}

/** `{id}` and then the named encoder's output. Without the id, only scrypt's is distinct enough to read. */
export const spring: Format = (text) => {
  const head = /^\{(bcrypt|argon2|scrypt|pbkdf2)(@SpringSecurity_v5_8)?\}/.exec(text);
  if (!head) return /^\$[0-9a-f]{5,6}\$[A-Za-z0-9+/=]{8}/.test(text) ? readScrypt(text) : undefined;
  const rest = text.slice(head[0].length);
  switch (head[1]) {
    case 'bcrypt':
      return readBcrypt(rest, BCRYPT);
    case 'argon2':
      return wrapped(ARGON2, argon2(rest));
    case 'scrypt':
      return readScrypt(rest);
    default:
      // Applications often register the newer defaults under the plain id.
      return readPbkdf2(rest, head[2] ? V5_8 : defaultsByLength(rest));
  }
};

/** `Pbkdf2PasswordEncoder` used alone writes bare hex, which only a recomputation can tell from a digest. */
export const springPbkdf2WithoutId: Format = (text) =>
  /^(?:[0-9a-f]{80}|[0-9a-f]{96})$/.test(text) ? readPbkdf2(text, defaultsByLength(text)) : undefined;
