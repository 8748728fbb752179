import { createHash, randomBytes } from 'node:crypto';
import { type Clock, DAY, isWithinTerm, MINUTE } from '../duration.js';
import { Refusal } from '../sites/refusal.js';
import { isOpen } from '../sites/rights.js';
import { type Account, type Credential, newId } from '../store/records.js';
import type { Store } from '../store/store.js';

type Kind = Credential['kind'];

export const LINK_LIFE_MS = 15 * MINUTE;
export const SESSION_LIFE_MS = 30 * DAY;
const MAX_API_TOKENS = 100;

/** The prefixes let a secret scanner, or a person, tell what has leaked. */
const KINDS: Record<Kind, { prefix: string; lifeMs: number | null }> = {
  'api-token': { prefix: 'sht_', lifeMs: null },
  session: { prefix: 'shs_', lifeMs: SESSION_LIFE_MS },
  'sign-in-link': { prefix: 'shl_', lifeMs: LINK_LIFE_MS },
  'email-change': { prefix: 'she_', lifeMs: LINK_LIFE_MS },
};

/** A fast hash is right here: these secrets are 256 random bits, not passwords. */
function digestOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export interface Caller {
  account: Account;
  credential: Credential;
}

/** API tokens, sessions and mailed links: random secrets of which only a digest is kept. */
export class Credentials {
  constructor(private readonly deps: { store: Pick<Store, 'accounts' | 'credentials'>; clock: Clock }) {}

  /** Returns the secret, which cannot be had again. */
  async issue(kind: Kind, subject: string, label: string, readOnly = false): Promise<string> {
    const { store, clock } = this.deps;
    const { prefix, lifeMs } = KINDS[kind];
    const secret = prefix + randomBytes(32).toString('hex');
    const createdAt = clock();
    const expiresAt = lifeMs === null ? null : createdAt + lifeMs;
    await store.credentials.insert({
      id: newId(createdAt),
      kind,
      digest: digestOf(secret),
      subject,
      label,
      readOnly,
      createdAt,
      expiresAt,
    });
    return secret;
  }

  async issueApiToken(accountId: string, typedName: string, { readOnly = false } = {}): Promise<string> {
    const name = typedName.trim();
    if (!/^\P{Cc}{1,60}$/u.test(name)) {
      throw new Refusal('invalid', 'Give the token a name of up to 60 characters.', { field: 'name' });
    }
    if ((await this.list('api-token', accountId)).length >= MAX_API_TOKENS) {
      throw new Refusal('refused', `An account can hold ${MAX_API_TOKENS} tokens. Revoke one first.`, {
        field: 'name',
      });
    }
    return this.issue('api-token', accountId, name, readOnly);
  }

  async find(kind: Kind, secret: string): Promise<Credential | undefined> {
    const credential = await this.deps.store.credentials.byDigest(digestOf(secret));
    return credential && this.#isLive(credential, kind) ? credential : undefined;
  }

  /** Who holds this token or session. Throws when the account is suspended. */
  async identify(kind: 'api-token' | 'session', secret: string): Promise<Caller | undefined> {
    const credential = await this.find(kind, secret);
    const account = credential && (await this.deps.store.accounts.get(credential.subject));
    if (!credential || !isOpen(account)) return undefined;
    if (account.suspended)
      throw new Refusal('forbidden', 'The operator of this service has suspended your account.');
    return { account, credential };
  }

  async list(kind: Kind, subject: string): Promise<Credential[]> {
    return (await this.deps.store.credentials.ofSubject(subject)).filter((one) => this.#isLive(one, kind));
  }

  revoke(id: string, subject: string): Promise<boolean> {
    return this.deps.store.credentials.remove(id, subject);
  }

  async revokeAll(kind: Kind, subject: string, exceptId?: string): Promise<void> {
    for (const { id } of await this.list(kind, subject)) if (id !== exceptId) await this.revoke(id, subject);
  }

  #isLive(credential: Credential, kind: Kind): boolean {
    if (credential.kind !== kind) return false;
    if (credential.expiresAt === null) return true;
    return isWithinTerm(this.deps.clock(), { start: credential.createdAt, end: credential.expiresAt });
  }
}
