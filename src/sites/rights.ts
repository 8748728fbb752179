// Who may do what to a site. A change calls these on the very revision that it replaces, so a right that
// ends meanwhile fails the write, and is judged again.
import type { Account, Role, Site } from '../store/records.js';
import { Refusal } from './refusal.js';

export function noSuchSite(): never {
  throw new Refusal('not-found', 'Your account has no such site.');
}

/** The owner, then the members. */
export function teamOf({ accountId, memberIds }: Pick<Site, 'accountId' | 'memberIds'>): string[] {
  return [accountId, ...memberIds];
}

/** For an account that has the site. */
export function roleOf(site: Site, accountId: string): Role {
  return site.accountId === accountId ? 'owner' : 'member';
}

/** The owner can do all that a member can. To anyone else, the site is the same as none. */
export function requireRole(site: Site, { id }: Pick<Account, 'id'>, role: Role): void {
  if (!teamOf(site).includes(id)) noSuchSite();
  if (role === 'owner' && site.accountId !== id)
    throw new Refusal('forbidden', "Only the site's owner can do that.");
}

export function isOpen(account: Account | undefined): account is Account {
  return account !== undefined && !account.closing;
}

export function accountClosed(): never {
  throw new Refusal('unauthenticated', 'This account has been deleted.');
}
