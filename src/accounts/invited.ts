// Whom an invitation is for, and for how long.
import { DAY, isWithinTerm } from '../duration.js';
import { readEach } from '../store/page.js';
import type { Account, Invitation, Site } from '../store/records.js';
import type { SiteStore } from '../store/store.js';

export const INVITATION_LIFE_MS = 7 * DAY;

export function openInvitations({ invitations }: Site, now: number): Invitation[] {
  return invitations.filter(({ expiresAt: end }) =>
    isWithinTerm(now, { start: end - INVITATION_LIFE_MS, end }),
  );
}

export function isFor(account: Account, { heldBy, email }: Invitation): boolean {
  return heldBy ? heldBy === account.id : email === account.email;
}

export function withoutInvitationsFor(account: Account, site: Site): Site {
  return { ...site, invitations: site.invitations.filter((one) => !isFor(account, one)) };
}

/** A site comes twice if it has invited both an old and the present address. */
export async function* sitesInviting({ id, email }: Account, sites: SiteStore): AsyncIterable<Site> {
  yield* readEach((range) => sites.invitingAccount(id, range));
  yield* readEach((range) => sites.inviting(email, range));
}
