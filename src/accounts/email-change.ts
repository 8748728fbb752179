import type { Clock } from '../duration.js';
import { limitReached, Refusal } from '../sites/refusal.js';
import type { Account, Credential } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';
import type { Accounts } from './accounts.js';
import type { Caller, Credentials } from './credentials.js';
import { mailboxOf, parseEmail } from './email.js';
import type { Invitations } from './invitations.js';
import type { Charge, Letters } from './letters.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'credentials' | 'alerts'>;
  accounts: Accounts;
  credentials: Credentials;
  letters: Letters;
  invitations: Invitations;
  clock: Clock;
}

/** What the holder of a link may know. It may have gone to a mistyped address, so the present one is masked. */
export interface Move {
  maskedFrom: string;
  to: string;
}

/** Moves an account to another address. That takes both the new mailbox and a way into the account. */
export class EmailChange {
  constructor(private readonly deps: Dependencies) {}

  /** Does the same whether or not the new address has an account. */
  async request(account: Account, typedEmail: string): Promise<void> {
    const { accounts, credentials, letters } = this.deps;
    const email = parseEmail(typedEmail);
    const refuse = (message: string): Refusal => new Refusal('refused', message, { field: 'email' });
    if (email === account.email) throw refuse('That is the address of this account already.');
    if (!accounts.mayMoveTo(email)) throw refuse('The operator of this service does not allow that address.');
    const charges: Charge[] = [
      ['emailChanges', account.id],
      ['emailLinks', mailboxOf(email)],
    ];
    const exceeded = await letters.charge(charges);
    if (exceeded?.name === 'emailChanges')
      throw limitReached(exceeded, 'You have asked for several changes just now.');
    if (exceeded) throw limitReached(exceeded, 'That mailbox has had several links just now.');

    await credentials.revokeAll('email-change', account.id);
    const secret = await credentials.issue('email-change', account.id, email);
    await letters.post({ kind: 'email-change', to: email, secret, accountId: account.id, charges });
  }

  /** For anyone who holds the link. Does not spend it. */
  async moveOf(secret: string): Promise<Move | undefined> {
    const link = await this.deps.credentials.find('email-change', secret);
    const account = link && (await this.deps.store.accounts.get(link.subject));
    return link && account && { maskedFrom: account.email.replace(/(?<=^.)[^@]*/, '…'), to: link.label };
  }

  /** The address that a link would move this account to. Does not spend it. */
  async addressOfLink(account: Account, secret: string): Promise<string> {
    return (await this.#linkOf(account, secret)).label;
  }

  async confirm({ account, credential }: Caller, secret: string): Promise<Account> {
    const { store, credentials, letters, invitations } = this.deps;
    const { id, label: email } = await this.#linkOf(account, secret);
    if (!(await credentials.revoke(id, account.id))) throw spentLink(account);
    await invitations.hold(account);
    try {
      await store.accounts.update(account.id, { email });
    } catch (error) {
      if (!(error instanceof DuplicateError)) throw error;
      throw new Refusal(
        'conflict',
        `${email} has an account of its own. Delete that one first, or invite it to your sites.`,
      );
    }
    await letters.post({
      kind: 'moved',
      to: account.email,
      newEmail: email,
      accountId: account.id,
      charges: [],
    });

    // The old mailbox may be in other hands, so what it opened is closed.
    await store.credentials.removeOfSubject(account.email);
    await credentials.revokeAll('session', account.id, credential.id);
    await this.#readdressQueue(account);
    return { ...account, email };
  }

  async #readdressQueue({ id: recipientId, email: old }: Account): Promise<void> {
    const { alerts } = this.deps.store;
    const mail = { recipientId, channel: 'email' } as const;
    // Alerts that the old mailbox put off need not wait.
    await alerts.updateMatching({ ...mail, state: 'pending' }, { dueAt: this.deps.clock() });
    // Those from schema 2 do not yet say where they went.
    await alerts.updateMatching({ ...mail, state: 'delivered', sentTo: null }, { sentTo: old });
    // Letters that still wait must be found if the account is deleted.
    await alerts.updateMatching({ recipientId: old }, { recipientId });
  }

  /** A link that went to a mistyped address is of no use to whoever got it. */
  async #linkOf(account: Account, secret: string): Promise<Credential> {
    const link = await this.deps.credentials.find('email-change', secret);
    if (link?.subject === account.id) return link;
    const move = await this.moveOf(secret);
    if (!move) throw spentLink(account);
    throw new Refusal(
      'not-found',
      `That link is for the account of ${move.maskedFrom}, and you are signed in as ${account.email}. Sign out, and open it again.`,
    );
  }
}

function spentLink({ email }: Account): Refusal {
  return new Refusal(
    'not-found',
    `That link has been used, or has expired. Your address is now ${email}. To change it, ask for a new link.`,
  );
}
