import { BASE64, base64, raw } from '../encoding.js';
import type { HashFunction } from '../kdf.js';
import {
  cut,
  type Format,
  isUsualDigest,
  malformed,
  type Scheme,
  type StoredHash,
  slowHash,
} from '../stored-hash.js';

const V2: Scheme = {
  name: 'ASP.NET Identity v2',
  setting: 'PasswordHasherOptions: CompatibilityMode to IdentityV3, then IterationCount',
};
const V3: Scheme = { name: 'ASP.NET Identity v3', setting: 'PasswordHasherOptions.IterationCount' };

/** In the order of .NET's `KeyDerivationPrf`. */
const PRFS: HashFunction[] = ['sha1', 'sha256', 'sha512'];
const V3_HEADER_BYTES = 13;
const KEY_BYTES = 32;

/** The byte 0, a salt of 16 bytes and a key of 32. The cost is fixed. */
function readV2(text: string): StoredHash {
  const { bytes, canonical } = base64(text);
  return slowHash(
    V2,
    { algorithm: 'pbkdf2', hashFunction: 'sha1', iterations: 1000 },
    { salt: { ...raw(bytes.subarray(1, 17)), canonical }, digest: raw(bytes.subarray(17)) },
  );
}

/** The byte 1; the PRF, the iterations and the salt's length as big-endian words; the salt; the key. */
function readV3(text: string): StoredHash {
  const { bytes, canonical } = base64(text);
  if (bytes.length < V3_HEADER_BYTES || text.length % 4 !== 0) return cut(V3, 'pbkdf2');
  const hashFunction = PRFS[bytes.readUInt32BE(1)];
  if (!hashFunction) return malformed(V3);
  const keyStart = V3_HEADER_BYTES + bytes.readUInt32BE(9);
  const key = bytes.subarray(keyStart);
  // The key is whatever follows the salt, and .NET verifies any from 16 bytes up.
  if (key.length < KEY_BYTES && !isUsualDigest(key) && !text.endsWith('=')) return cut(V3, 'pbkdf2');
  return slowHash(
    V3,
    { algorithm: 'pbkdf2', hashFunction, iterations: bytes.readUInt32BE(5) },
    { salt: { ...raw(bytes.subarray(V3_HEADER_BYTES, keyStart)), canonical }, digest: raw(key) },
  );
}

export const aspnetIdentity: Format = (text) => {
  if (/^A[A-P][A-Za-z0-9+/]{64}==$/.test(text)) return readV2(text);
  return /^AQAAAA[AEI]/.test(text) && BASE64.test(text) ? readV3(text) : undefined;
};
