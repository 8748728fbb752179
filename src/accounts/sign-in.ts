import { describeDuration } from '../duration.js';
import type { Mail } from '../net/mail.js';
import { Refusal } from '../sites/refusal.js';
import type { Quota } from '../store/quota.js';
import type { Store } from '../store/store.js';
import type { Accounts } from './accounts.js';
import { type Credentials, LINK_LIFE_MS } from './credentials.js';
import { parseEmail } from './email.js';
import type { Letters } from './letters.js';

interface Dependencies {
  store: Pick<Store, 'accounts'>;
  accounts: Accounts;
  credentials: Credentials;
  letters: Letters;
  linksPerRecipient: Quota;
  baseUrl: string;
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
    const { linksPerRecipient, letters } = this.deps;
    const limited = (message: string, retryAt: number): Refusal =>
      new Refusal('limited', message, { field: 'email', retryAt });

    // Whoever uses up this limit has sent the address links that still work, so nobody is locked out.
    const own = await linksPerRecipient.spend(email);
    if (own.exceeded) {
      throw limited(
        'Several links were asked for this address just now. Use one of them, or wait a few minutes.',
        own.resetAt,
      );
    }
    // Tags after a plus all reach one mailbox, so they also share a limit. It holds back only sign-ups.
    const tags = email.includes('+') ? await linksPerRecipient.spend(email.replace(/\+[^@]*/, '+@')) : own;
    letters.post('a sign-in link', () => this.#mailWithLink(email, nextPath, tags.exceeded));
    if (!tags.exceeded) return email;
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
    const { credentials } = this.deps;
    const link = await credentials.find('sign-in-link', secret);
    if (!link || !(await credentials.revoke(link.id, link.subject))) return undefined;
    return { session: await this.openSession(link.subject, browser), nextPath: link.label };
  }

  /** Only for an address whose control has just been shown. */
  async openSession(email: string, browser: string): Promise<string> {
    const { accounts, credentials } = this.deps;
    if (!(await accounts.admits(email))) {
      throw new Refusal('forbidden', `${email} may not sign in here. Ask the operator of this service.`);
    }
    return credentials.issue('session', (await accounts.ensure(email)).id, browser);
  }

  async #mailWithLink(email: string, nextPath: string, onlyToAccount: boolean): Promise<Mail | undefined> {
    const { store, accounts, credentials, baseUrl } = this.deps;
    if (!(await accounts.admits(email))) return undefined;
    if (onlyToAccount && !(await store.accounts.byEmail(email))) return undefined;
    const secret = await credentials.issue('sign-in-link', email, nextPath);
    const text = [
      'Open this link and press the button to sign in:',
      `${baseUrl}/sign-in/confirm?token=${secret}`,
      `It works once, for ${describeDuration(LINK_LIFE_MS)}. If you did not ask for it, you need do nothing.`,
    ].join('\n\n');
    return { to: email, subject: 'Sign in to SaltedHashed', text };
  }
}
