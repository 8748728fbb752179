import { createHmac, hkdfSync } from 'node:crypto';
import { compactDecrypt } from 'jose/jwe/compact/decrypt';
import { CompactEncrypt } from 'jose/jwe/compact/encrypt';

async function decrypt(sealed: string, [key, ...others]: [Buffer, ...Buffer[]]): Promise<string> {
  try {
    const { plaintext } = await compactDecrypt(sealed, key, { keyManagementAlgorithms: ['dir'] });
    return Buffer.from(plaintext).toString();
  } catch (error) {
    const [next, ...rest] = others;
    if (!next) throw error;
    return decrypt(sealed, [next, ...rest]);
  }
}

/** Everything that depends on `SECRET_KEY`. Each use has a key of its own, derived from it. */
export class Vault {
  /** Stored beside the data, to notice a wrong key before anything is sealed with it. */
  readonly keyCheck: string;
  readonly cookieKey: string;
  readonly #pseudonymKey: Buffer;
  /** The first seals. The others are from keys that this one replaced, and only open. */
  readonly #sealingKeys: [Buffer, ...Buffer[]];

  constructor(secretKey: string, formerSealingKeys: Buffer[] = []) {
    const derive = (use: string): Buffer =>
      Buffer.from(hkdfSync('sha256', secretKey, 'saltedhashed', use, 32));
    this.keyCheck = derive('key check').toString('base64url');
    this.cookieKey = derive('cookies').toString('base64url');
    this.#pseudonymKey = derive('pseudonyms');
    this.#sealingKeys = [derive('sealing'), ...formerSealingKeys];
  }

  /** The vault for data with this stored check, or undefined when the key does not fit. */
  static async fitting(secretKey: string, storedCheck: string): Promise<Vault | undefined> {
    const vault = new Vault(secretKey);
    if (!vault.fits(storedCheck)) return undefined;
    const [, sealedFormer] = storedCheck.split(' ');
    const former = sealedFormer ? (await vault.open(sealedFormer)).split(' ') : [];
    return new Vault(
      secretKey,
      former.map((key) => Buffer.from(key, 'base64')),
    );
  }

  fits(storedCheck: string): boolean {
    return storedCheck.split(' ')[0] === this.keyCheck;
  }

  /**
   * The check to store in order to change to a new key. It carries the present sealing keys, sealed by the
   * new one. So that one write changes the key, and whatever the old key sealed can still be opened.
   */
  async checkFor(newSecretKey: string): Promise<string> {
    const next = new Vault(newSecretKey);
    return `${next.keyCheck} ${await next.seal(this.#sealingKeys.map((key) => key.toString('base64')).join(' '))}`;
  }

  /** Encrypts a secret that must be read again, as a JWE. */
  seal(text: string): Promise<string> {
    return new CompactEncrypt(Buffer.from(text))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(this.#sealingKeys[0]);
  }

  open(sealed: string): Promise<string> {
    return decrypt(sealed, this.#sealingKeys);
  }

  /** The same secret under the present key. One that is under it already comes back as it is. */
  resealed(sealed: string): Promise<string> {
    return decrypt(sealed, [this.#sealingKeys[0]]).then(
      () => sealed,
      async () => this.seal(await this.open(sealed)),
    );
  }

  /** Stands in for an IP or email address wherever only equality matters. */
  pseudonym(text: string): string {
    return createHmac('sha256', this.#pseudonymKey).update(text).digest('base64url').slice(0, 22);
  }
}
