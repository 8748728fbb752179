import type { Clock } from '../duration.js';
import { Refusal } from '../sites/refusal.js';
import type { SiteWriter } from '../sites/site-writer.js';
import type { Sites } from '../sites/sites.js';
import { startedOver } from '../sites/state.js';
import type { Site } from '../store/records.js';
import type { Store } from '../store/store.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites' | 'suspensions'>;
  sites: Sites;
  writer: SiteWriter;
  clock: Clock;
}

/** The operator's say. A site is suspended while its account or its host is, and then must earn a new pass. */
export class Suspensions {
  constructor(private readonly deps: Dependencies) {}

  /** Returns how many sites the account has. */
  async setForAccount(email: string, suspended: boolean): Promise<number> {
    const { store, sites } = this.deps;
    const account = await store.accounts.byEmail(email);
    if (!account) throw new Refusal('not-found', `No account has the address ${email}.`);
    await store.accounts.update(account.id, { suspended });
    let count = 0;
    for await (const site of sites.ownedBy(account.id)) {
      await this.enforce(site);
      count += 1;
    }
    return count;
  }

  /** Any host can be suspended, such as one whose site was just deleted. Returns whether a site holds it. */
  async suspendHost(host: string): Promise<boolean> {
    const { store, clock } = this.deps;
    await store.suspensions.add({ id: host, createdAt: clock() });
    const site = await store.sites.byProvenHost(host);
    if (site) await this.enforce(site);
    return site !== undefined;
  }

  async restoreHost(host: string): Promise<void> {
    const { store } = this.deps;
    const lifted = await store.suspensions.remove(host);
    const site = await store.sites.byProvenHost(host);
    if (!lifted && !site) throw new Refusal('not-found', `The host ${host} is not suspended.`);
    if (site) await this.enforce(site);
  }

  /** Brings a site into line with its account and its host. Returns it as it then is, unless it was deleted. */
  async enforce(site: Site): Promise<Site | undefined> {
    const { store, writer } = this.deps;
    const account = await store.accounts.get(site.accountId);
    const barred = site.provenHost !== null && (await store.suspensions.has(site.provenHost));
    const suspended = barred || account?.suspended === true;
    const changed = await writer.change(site.id, (latest) =>
      latest.suspended === suspended ? undefined : { ...startedOver(latest), suspended },
    );
    // The operator may have said otherwise while this was being written.
    return changed ? this.enforce(changed) : store.sites.get(site.id);
  }
}
