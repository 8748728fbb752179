import { createHmac, hkdfSync } from 'node:crypto';
import { compactDecrypt } from 'jose/jwe/compact/decrypt';
import { CompactEncrypt } from 'jose/jwe/compact/encrypt';

/** Everything that depends on `SECRET_KEY`. Each use has a key of its own, derived from it. */
export class Vault {
  /** Stored beside the data, to notice a wrong key before anything is sealed with it. */
  readonly keyCheck: string;
  readonly cookieKey: string;
  readonly #sealingKey: Buffer;
  readonly #pseudonymKey: Buffer;

  constructor(secretKey: string) {
    const derive = (use: string): Buffer =>
      Buffer.from(hkdfSync('sha256', secretKey, 'saltedhashed', use, 32));
    this.keyCheck = derive('key check').toString('base64url');
    this.cookieKey = derive('cookies').toString('base64url');
    this.#sealingKey = derive('sealing');
    this.#pseudonymKey = derive('pseudonyms');
  }

  /** Encrypts a secret that must be read again, as a JWE. */
  seal(text: string): Promise<string> {
    return new CompactEncrypt(Buffer.from(text))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(this.#sealingKey);
  }

  async open(sealed: string): Promise<string> {
    const { plaintext } = await compactDecrypt(sealed, this.#sealingKey, {
      keyManagementAlgorithms: ['dir'],
    });
    return Buffer.from(plaintext).toString();
  }

  /** Stands in for an IP or email address wherever only equality matters. */
  pseudonym(text: string): string {
    return createHmac('sha256', this.#pseudonymKey).update(text).digest('base64url').slice(0, 22);
  }
}
