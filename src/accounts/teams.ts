import type { Clock } from '../duration.js';
import { farewellsOf } from '../sites/farewell.js';
import { handOverNotice } from '../sites/notices.js';
import { Refusal } from '../sites/refusal.js';
import { isOpen, noSuchSite, requireRole, teamOf } from '../sites/rights.js';
import type { SiteWriter } from '../sites/site-writer.js';
import { withNotice } from '../sites/state.js';
import { readEach } from '../store/page.js';
import type { Account, Site } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';
import type { Vault } from '../store/vault.js';
import { eraseFromAlerts } from './erasure.js';
import { sitesInviting, withoutInvitationsFor } from './invited.js';
import type { Suspensions } from './suspensions.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites' | 'alerts'>;
  writer: SiteWriter;
  suspensions: Suspensions;
  vault: Vault;
  clock: Clock;
  maxPerAccount: number;
}

function noSuchMember(): never {
  throw new Refusal('not-found', 'The site has no such member.');
}

function withoutMember(site: Site, accountId: string): Site {
  return { ...site, memberIds: site.memberIds.filter((id) => id !== accountId) };
}

/** Who has a site. The list is in the site's own record, so a change of it is one write and holds at once. */
export class Teams {
  constructor(private readonly deps: Dependencies) {}

  /** The owner comes first. */
  async of(site: Site): Promise<Account[]> {
    const accounts = await Promise.all(teamOf(site).map((id) => this.deps.store.accounts.get(id)));
    return accounts.filter(isOpen);
  }

  /** The owner may remove anyone else, and a member may leave. No invitation is left as a way back. */
  async remove(site: Site, by: Account, memberId: string): Promise<void> {
    const { store, writer } = this.deps;
    await writer.changeAs(memberId === by.id ? 'member' : 'owner', by, site.id, async (latest) => {
      if (memberId === latest.accountId) {
        throw new Refusal('conflict', 'The owner cannot leave. Hand the site over first, or delete it.');
      }
      if (!latest.memberIds.includes(memberId)) noSuchMember();
      const member = await store.accounts.get(memberId);
      return withoutMember(member ? withoutInvitationsFor(member, latest) : latest, memberId);
    });
  }

  /** A member becomes the owner, and the owner a member. The proof, the pass and the secret stay. */
  async handOver(site: Site, owner: Account, memberId: string): Promise<Site> {
    const { store, writer, suspensions, clock, maxPerAccount } = this.deps;
    requireRole(site, owner, 'owner');
    const heir = site.memberIds.includes(memberId) ? await store.accounts.get(memberId) : undefined;
    if (!isOpen(heir)) noSuchMember();
    const refuse = (reason: string): Refusal =>
      new Refusal('conflict', `${heir.email} cannot take the site: ${reason}.`);
    if (heir.suspended) throw refuse('their account is suspended');
    if ((await store.sites.countOfAccount(heir.id)) >= maxPerAccount)
      throw refuse(`they own ${maxPerAccount} already`);

    const handed = await writer
      .changeAs('owner', owner, site.id, (latest) => {
        if (!latest.memberIds.includes(heir.id)) noSuchMember();
        const memberIds = [owner.id, ...withoutMember(latest, heir.id).memberIds];
        const notice = handOverNotice(latest, owner, heir);
        return withNotice({ ...latest, accountId: heir.id, memberIds }, notice, clock());
      })
      .catch((error) => {
        throw error instanceof DuplicateError
          ? refuse(`they must first delete their own ${site.baseUrl}`)
          : error;
      });
    for (const account of [owner, heir]) await this.forgetIfClosed(account);
    return (await suspensions.enforce(handed)) ?? noSuchSite();
  }

  /**
   * Follows each write that gives an account a role. A deletion marks the account before it looks for its
   * sites, so when the two come together, at least one sees the other. True if the account was closed.
   */
  async forgetIfClosed(account: Account): Promise<boolean> {
    if (isOpen(await this.deps.store.accounts.get(account.id))) return false;
    await this.forget(account);
    return true;
  }

  /** Deletes the sites of an account that is closing, and takes it off other people's sites and alerts. */
  async forget(account: Account): Promise<void> {
    const { store, writer, clock } = this.deps;
    for await (const { id } of sitesInviting(account, store.sites))
      await writer.change(id, (latest) => withoutInvitationsFor(account, latest));
    for (const listing of [store.sites.ofMember, store.sites.ofAccount]) {
      for await (const { id } of readEach((range) => listing(account.id, range)))
        await this.#drop(account, id);
    }
    await eraseFromAlerts(store.alerts, account, clock());
  }

  /** A hand-over may change the account's role at any moment, so each write is made only for the role that it suits. */
  async #drop(account: Account, siteId: string): Promise<void> {
    const { store, writer, vault, clock } = this.deps;
    const deleted = await writer.remove(siteId, clock(), (latest) =>
      latest.accountId === account.id ? farewellsOf(latest, 'account-deleted', vault, clock()) : undefined,
    );
    if (deleted) return;
    await writer.change(siteId, (latest) =>
      latest.memberIds.includes(account.id) ? withoutMember(latest, account.id) : undefined,
    );
    const site = await store.sites.get(siteId);
    if (site && teamOf(site).includes(account.id)) await this.#drop(account, siteId);
  }
}
