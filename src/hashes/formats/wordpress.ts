import { createHmac } from 'node:crypto';
import type { Format, Scheme } from '../stored-hash.js';
import { readBcrypt } from './bcrypt.js';

const scheme: Scheme = { name: 'WordPress bcrypt', setting: 'cost in the wp_hash_password_options filter' };

// WordPress trims a password when it stores one but not when it verifies one. We do as it verifies, so
// the trimming shows up as the finding that it is.
function prehash(password: Buffer): Buffer {
  return Buffer.from(createHmac('sha384', 'wp-sha384').update(password).digest('base64'));
}

/** `$wp$2y$10$...`, written since WordPress 6.8. */
export const wordpress: Format = (text) =>
  text.startsWith('$wp$') ? readBcrypt(text.slice('$wp'.length), scheme, prehash) : undefined;
