const NAMES = new Map([
  ['argon2id', 'Argon2id'],
  ['argon2i', 'Argon2i'],
  ['argon2d', 'Argon2d'],
  ['pbkdf2', 'PBKDF2'],
  ['md4', 'MD4'],
  ['md5', 'MD5'],
  ['descrypt', 'DES crypt'],
  ['drupal7', 'Drupal 7'],
  ['symfony-digest', "Symfony's iterated digest"],
  ['plaintext', 'plain text'],
]);

/** How an algorithm of a report is written for people. */
export function algorithmName(algorithm: string): string {
  if (/^sha3-\d+$/.test(algorithm)) return algorithm.toUpperCase();
  if (/^sha\d+(-\d+)?$/.test(algorithm)) return `SHA-${algorithm.slice(3).replace('512-', '512/')}`;
  return NAMES.get(algorithm) ?? algorithm;
}
