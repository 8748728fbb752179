import type { Clock } from '../duration.js';
import { limitReached, Refusal } from '../sites/refusal.js';
import { accountClosed, requireRole, teamOf } from '../sites/rights.js';
import type { SiteWriter } from '../sites/site-writer.js';
import { withInOutbox } from '../sites/state.js';
import { readEach } from '../store/page.js';
import { type Account, type Invitation, newId, type Site } from '../store/records.js';
import type { Store } from '../store/store.js';
import { mailboxOf, parseEmail } from './email.js';
import {
  INVITATION_LIFE_MS,
  isFor,
  openInvitations,
  sitesInviting,
  withoutInvitationsFor,
} from './invited.js';
import type { Charge, Letters } from './letters.js';
import type { Teams } from './teams.js';

/** Members and open invitations together. Each member is one more mail for every alert. */
const MAX_COLLEAGUES = 20;
/** Strangers can invite too, so what one address is shown has a bound. */
const MAX_SHOWN = 100;

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites'>;
  teams: Teams;
  writer: SiteWriter;
  letters: Letters;
  clock: Clock;
}

/** An invitation as the site's team sees it. */
export interface Sent extends Invitation {
  /** Why its mail has not been delivered. */
  mailError: string | undefined;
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

  async open(site: Site): Promise<Sent[]> {
    const { writer, letters, clock } = this.deps;
    await writer.fileOutbox(site);
    return Promise.all(
      openInvitations(site, clock()).map(async (one) => ({
        ...one,
        mailError: await letters.errorOf(one.id),
      })),
    );
  }

  /** Nothing that is done before it returns depends on whether the address has an account. */
  async send(site: Site, owner: Account, typedEmail: string): Promise<Sent> {
    const { writer, letters, clock } = this.deps;
    requireRole(site, owner, 'owner');
    const email = parseEmail(typedEmail);
    const byAccount: Charge = ['invitations', owner.id];
    const byMailbox: Charge = ['invited', mailboxOf(email)];
    const exceeded = await letters.charge([byAccount]);
    if (exceeded)
      throw limitReached(
        exceeded,
        `An account may send ${letters.limits.invitations.rule.limit} invitations a day.`,
      );

    // Past a mailbox's limit only the mail waits, so a stranger cannot block a colleague's invitation.
    const waits = await letters.charge([byMailbox]);
    const mailError = waits && letters.whyWaiting(waits);
    const invitation = { id: newId(clock()), email, heldBy: null, expiresAt: clock() + INVITATION_LIFE_MS };
    const letter = await letters.seal({
      kind: 'invitation',
      to: email,
      siteId: site.id,
      invitationId: invitation.id,
      charges: waits ? [byMailbox] : [byAccount, byMailbox],
    });
    try {
      await writer.changeAs('owner', owner, site.id, async (latest) =>
        withInOutbox(await this.#with(latest, invitation), {
          alerts: [{ ...letter, lastError: mailError ?? null }],
        }),
      );
    } catch (error) {
      if (!waits) await letters.refund([byMailbox]);
      throw error;
    }
    return { ...invitation, mailError };
  }

  async withdraw(site: Site, owner: Account, id: string): Promise<void> {
    await this.deps.writer.changeAs('owner', owner, site.id, (latest) => this.#without(latest, id));
  }

  async received(account: Account): Promise<Received[]> {
    const received = new Map<string, Received>();
    for await (const [site, invitation] of this.#for(account)) {
      const owner = await this.deps.store.accounts.get(site.accountId);
      if (owner && !owner.suspended)
        received.set(site.id, { ...invitation, host: site.host, invitedBy: owner.email });
      if (received.size === MAX_SHOWN) break;
    }
    return [...received.values()];
  }

  async accept(account: Account, id: string): Promise<Site> {
    const joined = await this.#answer(account, id, (site) =>
      teamOf(site).includes(account.id) ? site : { ...site, memberIds: [...site.memberIds, account.id] },
    );
    return (await this.deps.teams.forgetIfClosed(account)) ? accountClosed() : joined;
  }

  async decline(account: Account, id: string): Promise<void> {
    await this.#answer(account, id, (site) => site);
  }

  /**
   * Ties the invitations to an account's address to the account itself, before it moves. They go on showing
   * the old address: anyone can invite, and must not learn the new one that way.
   */
  async hold(account: Account): Promise<void> {
    const { store, writer } = this.deps;
    const held = (one: Invitation): Invitation =>
      isFor(account, one) ? { ...one, heldBy: account.id } : one;
    for await (const { id } of readEach((range) => store.sites.inviting(account.email, range)))
      await writer.change(id, (site) => ({ ...site, invitations: site.invitations.map(held) }));
  }

  /** An answer ends every invitation that the account has to that site. */
  async #answer(account: Account, id: string, change: (site: Site) => Site): Promise<Site> {
    for await (const [site, invitation] of this.#for(account)) {
      if (invitation.id !== id) continue;
      const changed = await this.deps.writer.change(site.id, (latest) =>
        change(withoutInvitationsFor(account, this.#without(latest, id))),
      );
      if (changed) return changed;
    }
    return noSuchInvitation();
  }

  async *#for(account: Account): AsyncIterable<[Site, Invitation]> {
    const { store, clock } = this.deps;
    for await (const site of sitesInviting(account, store.sites)) {
      for (const one of openInvitations(site, clock())) if (isFor(account, one)) yield [site, one];
    }
  }

  async #with(site: Site, invitation: Invitation): Promise<Site> {
    const { teams, clock } = this.deps;
    const { email } = invitation;
    const refuse = (message: string): Refusal => new Refusal('conflict', message, { field: 'email' });
    if ((await teams.of(site)).some((person) => person.email === email))
      throw refuse(`${email} has this site already.`);
    const others = openInvitations(site, clock()).filter((other) => other.email !== email);
    if (site.memberIds.length + others.length >= MAX_COLLEAGUES)
      throw refuse(`A site can have ${MAX_COLLEAGUES} members and invitations. Remove one first.`);
    return { ...site, invitations: [...others, invitation] };
  }

  #without(site: Site, id: string): Site {
    const open = openInvitations(site, this.deps.clock());
    if (!open.some((one) => one.id === id)) noSuchInvitation();
    return { ...site, invitations: open.filter((one) => one.id !== id) };
  }
}
