import { Refusal } from '../sites/refusal.js';
import { isOpen } from '../sites/rights.js';
import type { Store } from '../store/store.js';
import type { Vault } from '../store/vault.js';
import type { Accounts } from './accounts.js';
import type { Credentials } from './credentials.js';
import { parseEmail } from './email.js';
import type { Charge, Letters } from './letters.js';

interface Dependencies {
  store: Pick<Store, 'accounts'>;
  accounts: Accounts;
  credentials: Credentials;
  letters: Letters;
  vault: Vault;
}

/** Turns control of an email address into a session. */
export class SignIn {
  constructor(private readonly deps: Dependencies) {}

  /**
   * Takes the same steps for every address before it returns, and decides only afterwards whether
   * to send anything: neither the answer nor its timing shows who has an account.
   */
  async requestLink(typedEmail: string, nextPath: string): Promise<string> {
    const email = parseEmail(typedEmail);
    const { credentials, letters, vault } = this.deps;
    const limited = (message: string, retryAt: number): Refusal =>
      new Refusal('limited', message, { field: 'email', retryAt });

    // Whoever uses up this limit has sent the address links that still work, so nobody is locked out.
    const own: Charge[] = [['links', email]];
    const exceeded = await letters.charge(own);
    if (exceeded) {
      throw limited(
        'Several links were asked for this address just now. Use one when it arrives, or wait a few minutes.',
        exceeded.resetAt,
      );
    }
    // Tags after a plus all reach one mailbox, so they also share a limit. It holds back only sign-ups.
    const shared: Charge[] = email.includes('+') ? [['links', email.replace(/\+[^@]*/, '+@')]] : [];
    const tags = await letters.charge(shared);
    // A query can hold the secret of another link.
    const label = nextPath.includes('?') ? await vault.seal(nextPath) : nextPath;
    await letters.post({
      kind: 'sign-in',
      to: email,
      secret: await credentials.issue('sign-in-link', email, label),
      onlyToAccount: tags !== undefined,
      charges: tags ? own : [...own, ...shared],
    });
    if (!tags) return email;
    throw limited(
      'Several links were asked for this mailbox just now. If this address has an account, its link is on ' +
        'the way. To make an account, wait a few minutes.',
      tags.resetAt,
    );
  }

  /** The address that a link would sign in. Does not spend it. */
  async addressOfLink(secret: string): Promise<string | undefined> {
    return (await this.deps.credentials.find('sign-in-link', secret))?.subject;
  }

  async spendLink(
    secret: string,
    browser: string,
  ): Promise<{ session: string; nextPath: string } | undefined> {
    const { credentials, vault } = this.deps;
    const link = await credentials.find('sign-in-link', secret);
    if (!link || !(await credentials.revoke(link.id, link.subject))) return undefined;
    const nextPath = link.label.startsWith('/') ? link.label : await vault.open(link.label);
    return { session: await this.openSession(link.subject, browser), nextPath };
  }

  /** Only for an address whose control has just been shown. */
  async openSession(email: string, browser: string): Promise<string> {
    const { store, accounts, credentials } = this.deps;
    if (!(await accounts.admits(email))) {
      throw new Refusal('forbidden', `${email} may not sign in here. Ask the operator of this service.`);
    }
    const { id } = await accounts.ensure(email);
    const secret = await credentials.issue('session', id, browser);
    // A move or a deletion is written before it ends the sessions, so it either ends this one or is seen here.
    const account = await store.accounts.get(id);
    if (isOpen(account) && account.email === email) return secret;
    const session = await credentials.find('session', secret);
    if (session) await credentials.revoke(session.id, id);
    throw new Refusal('conflict', `The account of ${email} was moved or deleted just now. Sign in again.`);
  }
}
