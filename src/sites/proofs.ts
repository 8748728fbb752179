import { type Clock, MINUTE } from '../duration.js';
import { PostponedError } from '../net/outbound.js';
import type { Account, ProofMethod, Site } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';
import { lapsed } from './lapse.js';
import { Refusal } from './refusal.js';
import { noSuchSite, teamOf } from './rights.js';
import { withCheckRequested } from './schedule.js';
import type { SiteWriter } from './site-writer.js';
import { isCheckable } from './state.js';
import type { TokenSearch } from './token-search.js';

interface Dependencies {
  store: Pick<Store, 'sites' | 'suspensions'>;
  writer: SiteWriter;
  /** Brings a site into line with the operator's suspensions. Returns it as it then is, unless it was deleted. */
  enforceSuspensions: (site: Site) => Promise<Site | undefined>;
  /** A search that counts against this account's share of the limit for one address. */
  searchFor: (accountId: string) => TokenSearch;
  clock: Clock;
}

/** Turns a claim on a host into ownership of it. */
export class Proofs {
  constructor(private readonly deps: Dependencies) {}

  async prove(site: Site, by: Account): Promise<Site> {
    try {
      return await this.#prove(site, by);
    } catch (error) {
      if (error instanceof DuplicateError)
        throw new Refusal('refused', 'Another account has just proven this host.');
      if (!(error instanceof PostponedError)) throw error;
      throw new Refusal('limited', `${error.message} Try again in a minute.`, {
        retryAt: this.deps.clock() + MINUTE,
      });
    }
  }

  async #prove(site: Site, by: Account): Promise<Site> {
    const { store, writer, enforceSuspensions, searchFor, clock } = this.deps;
    const sighting = await searchFor(site.accountId).everywhere(site);
    if (sighting.kind !== 'found') {
      const outcome = sighting.kind === 'absent' ? 'was not found' : 'could not be looked for';
      throw new Refusal('refused', `The token ${outcome}. ${sighting.seen}`);
    }

    // Whether a host is suspended, or registered at all, is told only to someone who controls it.
    await this.#refuseIfSuspended(site);
    const holder = await store.sites.byProvenHost(site.host);
    if (holder && holder.id !== site.id) await this.#displace(holder, site, by, sighting.method);

    const proven = await writer.changeAs('member', by, site.id, (latest) => {
      if (latest.baseUrl !== site.baseUrl || latest.ownershipToken !== site.ownershipToken) {
        throw new Refusal('conflict', "The site's address or token changed during the look-up. Try again.");
      }
      const now = clock();
      const { ownership } = latest;
      const provenAt = ownership.state === 'proven' ? ownership.provenAt : now;
      const owned: Site = {
        ...latest,
        ownership: { state: 'proven', method: sighting.method, provenAt, misses: null },
        remindAt: ownership.state === 'proven' ? latest.remindAt : null,
      };
      return withCheckRequested(owned, now);
    });
    // A suspension is stored before its site is looked for, and this site before its suspension is.
    // So when the two come together, at least one sees the other.
    return (await enforceSuspensions(proven)) ?? noSuchSite();
  }

  async #refuseIfSuspended({ host }: Site): Promise<void> {
    if (await this.deps.store.suspensions.has(host)) {
      throw new Refusal('refused', 'The operator of this service has suspended this host.');
    }
  }

  async #displace(holder: Site, claimant: Site, by: Account, method: ProofMethod): Promise<void> {
    const { writer, searchFor, clock } = this.deps;
    if (holder.ownership.state !== 'proven') return;
    const own = holder.accountId === claimant.accountId;
    // A member of one site is not told which others its owner has.
    const known = own && teamOf(holder).includes(by.id);
    const who = known ? `Your site ${holder.baseUrl}` : 'Another account';
    const refuse = (reason: string): Refusal =>
      new Refusal('refused', `Your token was found. ${who} has already proven this host, ${reason}`);

    if (method === 'http' && holder.ownership.method !== 'http') {
      throw refuse('and a proof over plain HTTP cannot displace one over HTTPS or DNS. Use one of those.');
    }
    const former = await searchFor(claimant.accountId).again(holder, holder.ownership.method);
    if (former.kind === 'found') {
      const advice = known
        ? "To keep its history, delete this site and change that one's address in its settings."
        : "If that is a colleague's, ask them to invite you. Otherwise remove that token and try again.";
      throw refuse(`and its token is still in place. ${advice}`);
    }
    // A site that is being checked lapses by itself if the doubt lasts. One that is not would never do so.
    if (former.kind === 'unclear' && isCheckable(holder))
      throw refuse('and we could not tell whether its token is gone. Try again later.');

    // The look-up may have taken seconds.
    await this.#refuseIfSuspended(claimant);
    await writer.change(holder.id, (latest) =>
      latest.provenHost === holder.host
        ? lapsed(latest, own ? 'superseded' : 'taken-over', clock())
        : undefined,
    );
  }
}
