import { type Format, type Scheme, wrapped } from '../stored-hash.js';

const PREFIXES: [Scheme, RegExp][] = [
  [{ name: 'Nextcloud', setting: 'the hashing options in config.php' }, /^[123]\|(?=\$)/],
  [{ name: 'Jenkins bcrypt' }, /^#jbcrypt:/],
  [{ name: 'Jupyter Argon2' }, /^argon2:(?=\$argon2)/],
  [
    { name: 'MediaWiki Argon2', setting: "the costs in $wgPasswordConfig['argon2']" },
    /^:argon2:(?=\$argon2)/,
  ],
  [{ name: 'Apache Shiro 2' }, /^\$shiro2(?=\$)/],
  [{ name: 'LDAP or Dovecot' }, /^\{(?:(?:BLF-|MD5-|SHA256-|SHA512-)?CRYPT|ARGON2(?:ID?)?|BCRYPT)\}/i],
];

/** Products that put a label in front of another format's string, which `parseInner` reads. */
export function prefixed(parseInner: Format): Format {
  return (text) => {
    for (const [scheme, prefix] of PREFIXES) {
      const label = prefix.exec(text)?.[0];
      const inner = label ? parseInner(text.slice(label.length)) : undefined;
      if (inner) return inner.kind === 'slow' || inner.kind === 'cut' ? wrapped(scheme, inner) : inner;
    }
    return undefined;
  };
}
