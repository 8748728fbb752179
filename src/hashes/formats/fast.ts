import type { Format, StoredHash } from '../stored-hash.js';

/** The first group that matches names the algorithm, unless the row does. */
const LABELLED: [name: string, shape: RegExp, algorithm?: string][] = [
  ['Django or Werkzeug salted digest', /^(md5|sha1|sha224|sha256|sha384|sha512)\$[^$]*\$[0-9a-f]{32,128}$/],
  ['Django unsalted digest', /^unsalted_(md5|sha1)\$\$[0-9a-f]{32,40}$/],
  ['Spring Security digest', /^\{(MD4|MD5|SHA-1|SHA-256)\}(?:\{[^{}]*\})?[0-9a-f]{32,64}$/],
  ['Spring Security StandardPasswordEncoder', /^\{(sha256)\}[0-9a-f]{80}$/],
  ['LDAP digest', /^(?:\{ldap\})?\{S?(MD5|SHA(?:-?(?:256|384|512))?)\}[A-Za-z0-9+/]{22,}={0,2}$/i],
  ['Ory Kratos digest', /^\$(md5|sha1|sha256|sha512)\$(?:pf=[^$]*\$[^$]*\$)?[A-Za-z0-9+/]{22,}={1,2}$/],
  // Its key is the last field, and so no secret from whoever has the table.
  ['Ory Kratos HMAC', /^\$hmac-(md4|md5|sha1|sha224|sha256|sha384|sha512)\$[^$]+\$[^$]*$/],
  ['MySQL PASSWORD()', /^\*[0-9A-F]{40}$/, 'sha1'],
  ['NT hash', /^\$(?:NT|3\$)\$[0-9a-f]{32}$/, 'md4'],
  ['MediaWiki MD5', /^:(?:A|B:[0-9a-f]{1,8}):[0-9a-f]{32}$/, 'md5'],
  ['Jupyter salted digest', /^(md5|sha1|sha224|sha256|sha384|sha512):[0-9a-f]{12}:[0-9a-f]{32,128}$/],
  ['CouchDB salted SHA-1', /^-hashed-[0-9a-f]{40},[0-9a-f]+$/, 'sha1'],
  ['Mosquitto salted SHA-512', /^\$6\$[A-Za-z0-9+/]{16}\$[A-Za-z0-9+/]{86}==$/, 'sha512'],
  ['Magento salted MD5', /^[0-9a-f]{32}:[A-Za-z0-9]{2,32}:0$/, 'md5'],
  ['Magento salted SHA-256', /^[0-9a-f]{64}:[A-Za-z0-9]{2,32}(?::0)?:1$/, 'sha256'],
];

const BY_BYTES = new Map([
  [16, 'md5'],
  [20, 'sha1'],
  [28, 'sha224'],
  [32, 'sha256'],
  [48, 'sha384'],
  [64, 'sha512'],
]);

/** Formats that say which fast hash they hold. */
export const labelledDigest: Format = (text) => {
  for (const [name, shape, fixed] of LABELLED) {
    const match = shape.exec(text);
    if (!match) continue;
    const label = (fixed ?? match[1] ?? '').toLowerCase().replace('-', '');
    return { kind: 'fast', scheme: { name }, algorithm: label === 'sha' ? 'sha1' : label, bare: false };
  }
  return undefined;
};

function ofLength(bytes: number, name: string): StoredHash | undefined {
  const algorithm = BY_BYTES.get(bytes);
  return algorithm ? { kind: 'fast', scheme: { name }, algorithm, bare: true } : undefined;
}

/** Hex or base64 of a digest's length, or MD5 or SHA-1 followed by a salt as Joomla and vBulletin wrote it. */
export const bareDigest: Format = (text) => {
  if (/^[0-9a-f]+$/i.test(text)) return ofLength(text.length / 2, 'bare hex digest');
  if (text.length % 4 === 0 && /^[A-Za-z0-9+/]+={0,2}$/.test(text)) {
    return ofLength(Buffer.byteLength(text, 'base64'), 'bare base64 digest');
  }
  const digest = /^([0-9a-f]{32}|[0-9a-f]{40}):[^:]{1,32}$/i.exec(text)?.[1];
  return digest ? ofLength(digest.length / 2, 'hex digest and salt') : undefined;
};

/** Formats that say that they hold the password itself. */
export const labelledPlaintext: Format = (text) =>
  /^(?:\{(?:noop|none|plain|plaintext|clear|cleartext)\}|plain\$\$)/i.test(text)
    ? { kind: 'plaintext', scheme: { name: 'labelled plain text' } }
    : undefined;
