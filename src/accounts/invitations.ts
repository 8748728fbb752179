import { type Clock, DAY, describeDuration, isWithinTerm } from '../duration.js';
import type { Mail } from '../net/mail.js';
import { Refusal, spendOrRefuse } from '../sites/refusal.js';
import type { SiteWriter } from '../sites/site-writer.js';
import { teamOf } from '../sites/state.js';
import { readEach } from '../store/page.js';
import type { Quota } from '../store/quota.js';
import { type Account, type Invitation, newId, type Site } from '../store/records.js';
import type { Store } from '../store/store.js';
import type { Accounts } from './accounts.js';
import { mailboxOf, parseEmail } from './email.js';
import type { Letters } from './letters.js';
import type { Teams } from './teams.js';

const LIFE_MS = 7 * DAY;
/** Members and open invitations together. Each member is one more mail for every alert. */
const MAX_COLLEAGUES = 20;
/** Strangers can invite too, so what one address is shown has a bound. */
const MAX_SHOWN = 100;

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites'>;
  accounts: Accounts;
  teams: Teams;
  writer: SiteWriter;
  letters: Letters;
  quotas: { byAccount: Quota; byMailbox: Quota };
  baseUrl: string;
  clock: Clock;
}

/** All that the invited address may know of a site. */
export interface Received extends Invitation {
  host: string;
  invitedBy: string;
}

function noSuchInvitation(): never {
  throw new Refusal(
    'not-found',
    'That invitation has been answered or withdrawn, has expired, or is for another address.',
  );
}

/** An invitation holds no secret. It is accepted by signing in with the address that it names. */
export class Invitations {
  constructor(private readonly deps: Dependencies) {}

  open({ invitations }: Site): Invitation[] {
    const now = this.deps.clock();
    return invitations.filter(({ expiresAt: end }) => isWithinTerm(now, { start: end - LIFE_MS, end }));
  }

  /** Nothing that is done before it returns depends on whether the address has an account. */
  async send(site: Site, owner: Account, typedEmail: string): Promise<Invitation> {
    const { teams, letters, quotas, clock } = this.deps;
    teams.requireOwner(site, owner);
    const email = parseEmail(typedEmail);
    const refuse = (message: string): Refusal => new Refusal('conflict', message, { field: 'email' });
    if ((await teams.of(site)).some((person) => person.email === email))
      throw refuse(`${email} has this site already.`);
    await spendOrRefuse(
      quotas.byAccount,
      owner.id,
      1,
      `An account may send ${quotas.byAccount.rule.limit} invitations a day.`,
    );

    const invitation = { id: newId(clock()), email, expiresAt: clock() + LIFE_MS };
    await teams.changeAsOwner(site, owner, (latest) => {
      const others = this.open(latest).filter((other) => other.email !== email);
      if (latest.memberIds.length + others.length >= MAX_COLLEAGUES) {
        throw refuse(`A site can have ${MAX_COLLEAGUES} members and invitations. Remove one first.`);
      }
      return { ...latest, invitations: [...others, invitation] };
    });
    letters.post('an invitation', () => this.#mail(site, owner, email));
    return invitation;
  }

  async withdraw(site: Site, owner: Account, id: string): Promise<void> {
    await this.deps.teams.changeAsOwner(site, owner, (latest) => this.#without(latest, id));
  }

  async received({ email }: Account): Promise<Received[]> {
    const received: Received[] = [];
    for await (const [site, invitation] of this.#to(email)) {
      const owner = await this.deps.store.accounts.get(site.accountId);
      if (owner && !owner.suspended)
        received.push({ ...invitation, host: site.host, invitedBy: owner.email });
      if (received.length === MAX_SHOWN) break;
    }
    return received;
  }

  accept(account: Account, id: string): Promise<Site> {
    return this.#answer(account, id, (site) =>
      teamOf(site).includes(account.id) ? site : { ...site, memberIds: [...site.memberIds, account.id] },
    );
  }

  async decline(account: Account, id: string): Promise<void> {
    await this.#answer(account, id, (site) => site);
  }

  async #answer({ email }: Account, id: string, change: (site: Site) => Site): Promise<Site> {
    for await (const [site, invitation] of this.#to(email)) {
      if (invitation.id !== id) continue;
      const changed = await this.deps.writer.change(site.id, (latest) => change(this.#without(latest, id)));
      if (changed) return changed;
    }
    return noSuchInvitation();
  }

  async *#to(email: string): AsyncIterable<[Site, Invitation]> {
    for await (const site of readEach((range) => this.deps.store.sites.inviting(email, range))) {
      const invitation = this.open(site).find((one) => one.email === email);
      if (invitation) yield [site, invitation];
    }
  }

  #without(site: Site, id: string): Site {
    const open = this.open(site);
    if (!open.some((one) => one.id === id)) noSuchInvitation();
    return { ...site, invitations: open.filter((one) => one.id !== id) };
  }

  /** Past a mailbox's limit only the mail is held back, so a stranger cannot block a colleague's invitation. */
  async #mail({ host }: Site, owner: Account, email: string): Promise<Mail | undefined> {
    const { accounts, quotas, baseUrl } = this.deps;
    if (!(await accounts.admits(email)) || (await quotas.byMailbox.spend(mailboxOf(email))).exceeded)
      return undefined;
    const text = [
      `${owner.email} invites you to help manage ${host} at SaltedHashed, and to get its alerts.`,
      `To accept, sign in as ${email} within ${describeDuration(LIFE_MS)}:\n${baseUrl}/dashboard`,
      'If you do not know them, you need do nothing.',
    ].join('\n\n');
    return { to: email, subject: 'An invitation to a site at SaltedHashed', text };
  }
}
