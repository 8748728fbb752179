import { ANYTHING, HEX, hex, utf8 } from '../encoding.js';
import { decimal } from '../phc.js';
import {
  type Format,
  readFields,
  type Scheme,
  type StoredHash,
  slowHash,
  unrecomputable,
} from '../stored-hash.js';

const RUBY: Scheme = { name: 'Ruby scrypt', setting: 'the cost option of SCrypt::Password.create' };
const GO: Scheme = { name: 'Go simple-scrypt', setting: 'the Params given to GenerateFromPassword' };
const PHP: Scheme = { name: 'PHP scrypt helper', setting: '$N, $r and $p in Password::hash' };
const RUBY_OLD_SALT_LENGTH = 40;

/** The Password class that comes with PHP's scrypt extension. Its salt is base64, and is used as text. */
function readPhp(text: string, cost: { N: number; r: number; p: number }): StoredHash {
  const layout = { scheme: PHP, algorithm: 'scrypt', shapes: [ANYTHING, HEX] } as const;
  return readFields(text, layout, ([salt, digest]) =>
    slowHash(
      PHP,
      { algorithm: 'scrypt', ...cost },
      { salt: utf8(salt), digest: hex(digest), digestLength: 64 },
    ),
  );
}

/**
 * `<N>$<r>$<p>$<hex salt>$<hex digest>`. Ruby's scrypt gem, which Authlogic uses, writes the numbers in
 * hex and Go's simple-scrypt in decimal. N is a power of two, which above 8 it can be in only one of them.
 * A salt that is not hex marks the PHP helper's.
 */
export const scryptHex: Format = (text) => {
  const [head, N = '', r = '', p = ''] = /^(\d+)\$([0-9a-f]+)\$([0-9a-f]+)\$/.exec(text) ?? [];
  if (!head) return undefined;
  const rest = text.slice(head.length);
  if (!HEX.test(rest.split('$', 1)[0] ?? ''))
    return readPhp(rest, { N: decimal(N), r: decimal(r), p: decimal(p) });
  const isRuby = /^[1248]0+$/.test(N);
  const scheme = isRuby ? RUBY : GO;
  const number = (digits: string): number => (isRuby ? Number.parseInt(digits, 16) : decimal(digits));
  const layout = { scheme, algorithm: 'scrypt', shapes: [HEX, HEX] } as const;
  return readFields(rest, layout, ([salt, digest]) => {
    if (isRuby && salt.length === RUBY_OLD_SALT_LENGTH) {
      return unrecomputable({ name: "the Ruby scrypt gem's first format, SHA-1 over scrypt" }, 'scrypt-sha1');
    }
    // The gem drops leading zero bytes from its salt, and fills up a last half byte with zeros.
    const saltText = isRuby ? (salt + '0'.repeat(salt.length % 2)).replace(/^(?:00)+/, '') : salt;
    return slowHash(
      scheme,
      { algorithm: 'scrypt', N: number(N), r: number(r), p: number(p) },
      { salt: hex(saltText), digest: hex(digest) },
    );
  });
};
