import type { Clock } from '../duration.js';
import { handOverNotice } from '../sites/notices.js';
import { Refusal } from '../sites/refusal.js';
import type { SiteWriter } from '../sites/site-writer.js';
import { noSuchSite } from '../sites/sites.js';
import { teamOf, withNotice } from '../sites/state.js';
import { readEach } from '../store/page.js';
import type { Account, Site } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites'>;
  writer: SiteWriter;
  clock: Clock;
  maxPerAccount: number;
}

function withoutMember(site: Site, accountId: string): Site {
  if (!site.memberIds.includes(accountId)) throw new Refusal('not-found', 'The site has no such member.');
  return { ...site, memberIds: site.memberIds.filter((id) => id !== accountId) };
}

/** Who has a site. The list is in the site's own record, so a change of it is one write and holds at once. */
export class Teams {
  constructor(private readonly deps: Dependencies) {}

  /** The owner comes first. */
  async of(site: Site): Promise<Account[]> {
    const accounts = await Promise.all(teamOf(site).map((id) => this.deps.store.accounts.get(id)));
    return accounts.filter((account) => account !== undefined);
  }

  requireOwner(site: Site, { id }: Account): void {
    if (site.accountId !== id) throw new Refusal('forbidden', "Only the site's owner can do that.");
  }

  async changeAsOwner(site: Site, owner: Account, change: (latest: Site) => Site): Promise<Site> {
    const changed = await this.deps.writer.change(site.id, (latest) => {
      this.requireOwner(latest, owner);
      return change(latest);
    });
    return changed ?? noSuchSite();
  }

  /** The owner may remove anyone else, and a member may leave. */
  async remove(site: Site, caller: Account, memberId: string): Promise<void> {
    await this.deps.writer.change(site.id, (latest) => {
      if (memberId !== caller.id) this.requireOwner(latest, caller);
      if (memberId === latest.accountId) {
        throw new Refusal('conflict', 'The owner cannot leave. Hand the site over first, or delete it.');
      }
      return withoutMember(latest, memberId);
    });
  }

  /** A member becomes the owner, and the owner a member. The proof, the pass and the secret stay. */
  async handOver(site: Site, owner: Account, memberId: string): Promise<Site> {
    const { store, clock, maxPerAccount } = this.deps;
    this.requireOwner(site, owner);
    const heir = site.memberIds.includes(memberId) && (await store.accounts.get(memberId));
    if (!heir) throw new Refusal('not-found', 'The site has no such member.');
    const refuse = (reason: string): Refusal =>
      new Refusal('conflict', `${heir.email} cannot take the site: ${reason}.`);
    if (heir.suspended) throw refuse('their account is suspended');
    if ((await store.sites.countOfAccount(heir.id)) >= maxPerAccount)
      throw refuse(`they own ${maxPerAccount} already`);

    return this.changeAsOwner(site, owner, (latest) => {
      const memberIds = [owner.id, ...withoutMember(latest, heir.id).memberIds];
      return withNotice(
        { ...latest, accountId: heir.id, memberIds },
        handOverNotice(latest, owner, heir),
        clock(),
      );
    }).catch((error) => {
      throw error instanceof DuplicateError
        ? refuse(`they must first delete their own ${site.baseUrl}`)
        : error;
    });
  }

  /** Takes an account that is being deleted off other people's sites. */
  async forget({ id, email }: Account): Promise<void> {
    const { store, writer } = this.deps;
    const forgotten = (site: Site): Site => ({
      ...site,
      memberIds: site.memberIds.filter((memberId) => memberId !== id),
      invitations: site.invitations.filter((invitation) => invitation.email !== email),
    });
    for await (const site of readEach((range) => store.sites.ofMember(id, range)))
      await writer.change(site.id, forgotten);
    for await (const site of readEach((range) => store.sites.inviting(email, range)))
      await writer.change(site.id, forgotten);
  }
}
