import { describeDuration } from '../duration.js';
import { Refusal, spendOrRefuse } from '../sites/refusal.js';
import type { Quota } from '../store/quota.js';
import type { Account, Credential } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';
import type { Accounts } from './accounts.js';
import { type Caller, type Credentials, LINK_LIFE_MS } from './credentials.js';
import { mailboxOf, parseEmail } from './email.js';
import type { Letters } from './letters.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'credentials'>;
  accounts: Accounts;
  credentials: Credentials;
  letters: Letters;
  quotas: { byAccount: Quota; byMailbox: Quota };
  baseUrl: string;
}

/** Moves an account to another address. That takes both the new mailbox and a way into the account. */
export class EmailChange {
  constructor(private readonly deps: Dependencies) {}

  /** Does the same whether or not the new address has an account. */
  async request(account: Account, typedEmail: string): Promise<void> {
    const { accounts, credentials, letters, quotas, baseUrl } = this.deps;
    const email = parseEmail(typedEmail);
    const refuse = (message: string): Refusal => new Refusal('refused', message, { field: 'email' });
    if (email === account.email) throw refuse('That is the address of this account already.');
    if (!accounts.mayMoveTo(email)) throw refuse('The operator of this service does not allow that address.');
    await spendOrRefuse(quotas.byAccount, account.id, 1, 'You have asked for several changes just now.');
    await spendOrRefuse(
      quotas.byMailbox,
      mailboxOf(email),
      1,
      'That mailbox has had several links just now.',
    );

    await credentials.revokeAll('email-change', account.id);
    const secret = await credentials.issue('email-change', account.id, email);
    const text = [
      'To move your account to this address, open this link where you are signed in, and press the button:',
      `${baseUrl}/account/email?token=${secret}`,
      `It works once, for ${describeDuration(LINK_LIFE_MS)}. If you did not ask for it, you need do nothing.`,
    ].join('\n\n');
    letters.post('a link to change an address', async () => ({
      to: email,
      subject: 'Confirm your new address at SaltedHashed',
      text,
    }));
  }

  /** The address that a link would move this account to. Does not spend it. */
  async addressOfLink(account: Account, secret: string): Promise<string> {
    return (await this.#linkOf(account, secret)).label;
  }

  async confirm({ account, credential }: Caller, secret: string): Promise<Account> {
    const { store, credentials, letters, baseUrl } = this.deps;
    const { id, label: email } = await this.#linkOf(account, secret);
    if (!(await credentials.revoke(id, account.id))) throw noSuchLink();
    try {
      await store.accounts.update(account.id, { email });
    } catch (error) {
      if (!(error instanceof DuplicateError)) throw error;
      throw new Refusal(
        'conflict',
        `${email} has an account of its own. Delete that one first, or invite it to your sites.`,
      );
    }
    letters.post('the notice of a changed address', async () => ({
      to: account.email,
      subject: 'Your SaltedHashed account has a new address',
      text:
        `Your account at ${baseUrl} has moved from ${account.email} to ${email}. Sign-in links and alerts now go there.\n\n` +
        'If you did not do this, tell the operator of that service at once.',
    }));

    // The old mailbox may be in other hands, so what it opened is closed.
    await store.credentials.removeOfSubject(account.email);
    await credentials.revokeAll('session', account.id, credential.id);
    return { ...account, email };
  }

  /** A link that went to a mistyped address is of no use to whoever got it. */
  async #linkOf(account: Account, secret: string): Promise<Credential> {
    const link = await this.deps.credentials.find('email-change', secret);
    if (link?.subject !== account.id) throw noSuchLink();
    return link;
  }
}

function noSuchLink(): Refusal {
  return new Refusal(
    'not-found',
    'That link has been used, has expired, or is for another account. If you have only just signed in, open it again.',
  );
}
