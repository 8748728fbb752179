import { BASE64, base64, paddedLength } from '../encoding.js';
import { JsonFields } from '../json-fields.js';
import { type Argon2Variant, hashFunctionNamed, type Kdf } from '../kdf.js';
import { decimal } from '../phc.js';
import { malformed, type Scheme, type StoredHash, slowHash, unrecomputable } from '../stored-hash.js';

const PBKDF2: Scheme = {
  name: 'Keycloak PBKDF2',
  setting: "Hashing Iterations in the realm's password policy",
};
const ARGON2: Scheme = {
  name: 'Keycloak Argon2',
  setting: 'memory and iterations of the argon2 password-hashing provider',
};

const VERSIONS = new Map([
  ['1.0', 16],
  ['1.3', 19],
]);

/** Each additional parameter is a list of one string. */
function additional(credential: JsonFields, name: string): string | undefined {
  const values = credential.object('additionalParameters')?.value(name);
  return Array.isArray(values) && typeof values[0] === 'string' ? values[0] : undefined;
}

function argon2Of(credential: JsonFields, t: number): Kdf | undefined {
  const type = additional(credential, 'type') ?? '';
  if (!/^(?:id|i|d)$/.test(type)) return undefined;
  return {
    algorithm: `argon2${type}` as Argon2Variant,
    m: decimal(additional(credential, 'memory')),
    t,
    p: decimal(additional(credential, 'parallelism')),
    version: VERSIONS.get(additional(credential, 'version') ?? '') ?? Number.NaN,
  };
}

/** A row of the `credential` table: `secretData` and `credentialData`, each JSON or the text of JSON. */
export function readKeycloak(row: JsonFields): StoredHash | undefined {
  const secret = row.object('secretData');
  const credential = row.object('credentialData');
  if (!secret || !credential) return undefined;
  const algorithm = credential.text('algorithm') ?? '';
  if (algorithm !== 'argon2' && !algorithm.startsWith('pbkdf2')) {
    return unrecomputable({ name: 'a Keycloak credential from a custom provider' }, 'keycloak-custom');
  }

  const scheme = algorithm === 'argon2' ? ARGON2 : PBKDF2;
  const iterations = credential.count('hashIterations') ?? Number.NaN;
  const hashFunction = algorithm === 'pbkdf2' ? 'sha1' : hashFunctionNamed(algorithm);
  const kdf: Kdf | undefined =
    scheme === ARGON2
      ? argon2Of(credential, iterations)
      : hashFunction && { algorithm: 'pbkdf2', hashFunction, iterations };
  const [salt = '', digest = ''] = [secret.text('salt'), secret.text('value')];
  if (!kdf || digest === '' || !BASE64.test(salt) || !BASE64.test(digest)) return malformed(scheme);
  const bytes = decimal(additional(credential, 'hashLength'));
  return slowHash(scheme, kdf, {
    salt: base64(salt),
    digest: base64(digest),
    digestLength: bytes > 0 ? paddedLength(bytes) : undefined,
  });
}

export function keycloak(text: string): StoredHash | undefined {
  const row = /^\{\s*"/.test(text) ? JsonFields.of(text) : undefined;
  return row && readKeycloak(row);
}
