import { base64, raw } from '../encoding.js';
import { cut, type Format, malformed, type Scheme, slowHash } from '../stored-hash.js';

const scheme: Scheme = { name: 'Atlassian PKCS5S2' };
const PREFIX = '{PKCS5S2}';

/** Jira, Confluence and Crowd: a salt of 16 bytes and a key of 32 in one base64 string. The cost is fixed. */
export const atlassian: Format = (text) => {
  if (!text.startsWith(PREFIX)) return undefined;
  const body = text.slice(PREFIX.length);
  if (!/^[A-Za-z0-9+/]{0,64}$/.test(body)) return malformed(scheme);
  if (body.length < 64) return cut(scheme, 'pbkdf2');
  const { bytes } = base64(body);
  return slowHash(
    scheme,
    { algorithm: 'pbkdf2', hashFunction: 'sha1', iterations: 10_000 },
    { salt: raw(bytes.subarray(0, 16)), digest: raw(bytes.subarray(16)) },
  );
};
