import type { Format } from '../stored-hash.js';

const SHAPES: [algorithm: string, name: string, shape: RegExp][] = [
  ['md5crypt', 'md5crypt', /^\$(?:1|md5-crypt)\$[^$]{0,8}\$[./\w]{22}$/],
  ['md5crypt', 'Apache md5crypt', /^\$apr1\$[^$]{0,8}\$[./\w]{22}$/],
  ['sha256crypt', 'sha256crypt', /^\$(?:5|sha256-crypt)\$(?:rounds=\d+\$)?[^$]{0,16}\$[./\w]{43}$/],
  ['sha512crypt', 'sha512crypt', /^\$(?:6|sha512-crypt)\$(?:rounds=\d+\$)?[^$]{0,16}\$[./\w]{86}$/],
  ['sha1crypt', 'NetBSD sha1crypt', /^\$sha1\$\d+\$[^$]{0,64}\$[./\w]{28}$/],
  ['sunmd5', 'Solaris MD5 crypt', /^\$md5(?:,rounds=\d+)?\$[^$]{0,16}\$\$?[./\w]{22}$/],
  ['phpass', 'phpass', /^\$[PH]\$[./\w]{31}$/],
  // A leading U marks a Drupal 6 digest that the upgrade hashed again.
  ['drupal7', 'Drupal 7', /^U?\$S\$[./\w]{52}$/],
  ['descrypt', 'extended DES crypt', /^_[./A-Za-z0-9]{19}$/],
  // The last character holds only four bits, which rules out three in four words of this length.
  ['descrypt', 'DES crypt', /^[./A-Za-z0-9]{12}[.26AEIMQUYcgkosw]$/],
];

/** Salted and iterated, but designed before graphics cards. Known by shape, never recomputed. */
export const legacy: Format = (text) => {
  const found = SHAPES.find(([, , shape]) => shape.test(text));
  return found && { kind: 'legacy', scheme: { name: found[1] }, algorithm: found[0] };
};
