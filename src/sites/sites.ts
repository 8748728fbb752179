import type { Clock } from '../duration.js';
import { newSigningSecret } from '../net/signature.js';
import { idOf, type Page, readEach, readPage } from '../store/page.js';
import type { Quota } from '../store/quota.js';
import type { Account, Alert, Check, Site } from '../store/records.js';
import { DuplicateError, type Range, type Store } from '../store/store.js';
import type { Vault } from '../store/vault.js';
import { parseBaseUrl, parseEndpointPath } from './address.js';
import { farewellsOf } from './farewell.js';
import { newSite } from './new-site.js';
import { memberNotice, testNotice } from './notices.js';
import { Refusal, spendOrRefuse } from './refusal.js';
import { accountClosed, isOpen, noSuchSite, requireRole, roleOf, teamOf } from './rights.js';
import { withCheckRequested } from './schedule.js';
import { withSigningSecret } from './secrets.js';
import type { SiteWriter } from './site-writer.js';
import { withAddress, withEndpoint, withInOutbox, withNotice } from './state.js';
import { type WebhookChanges, webhookAfter } from './webhooks/setting.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites' | 'checks' | 'alerts'>;
  writer: SiteWriter;
  vault: Vault;
  quotas: { hashing: Quota; testAlerts: Quota };
  clock: Clock;
  allowPrivate: boolean;
  maxPerAccount: number;
  intervalMs: number;
}

export interface SiteChanges extends WebhookChanges {
  baseUrl?: string;
  endpointPath?: string;
  published?: boolean;
  paused?: boolean;
  reminders?: boolean;
}

function refuseIfSuspended(site: Site): void {
  if (site.suspended) throw new Refusal('forbidden', 'The operator of this service has suspended this site.');
}

function refuseDuplicate(error: unknown, baseUrl: string): never {
  if (!(error instanceof DuplicateError)) throw error;
  throw new Refusal('conflict', `${baseUrl} is one of your sites already.`, { field: 'baseUrl' });
}

/** What an owner or a member can do with a site. Each method takes a site that `managed` handed out. */
export class Sites {
  /** One account's registrations take turns, so that each sees the count that the last one left. */
  readonly #registering = new Map<string, Promise<unknown>>();

  constructor(private readonly deps: Dependencies) {}

  /** The site, for its owner or a member. To anyone else it is the same as none. */
  async managed(accountId: string, id: string): Promise<Site> {
    const site = await this.deps.store.sites.get(id);
    return site && teamOf(site).includes(accountId) ? site : noSuchSite();
  }

  /** The sites that an account owns or is a member of, oldest first. */
  list(accountId: string, range: Range): Promise<Page<Site>> {
    const { sites } = this.deps.store;
    const read = async (wider: Range): Promise<Site[]> =>
      (await Promise.all([sites.ofAccount(accountId, wider), sites.ofMember(accountId, wider)]))
        .flat()
        .sort((one, other) => (one.id < other.id ? -1 : 1));
    return readPage(range, read, idOf);
  }

  ownedBy(accountId: string): AsyncIterable<Site> {
    return readEach((range) => this.deps.store.sites.ofAccount(accountId, range));
  }

  async register(accountId: string, typed: { baseUrl: string; endpointPath: string }): Promise<Site> {
    const { vault, clock, allowPrivate } = this.deps;
    const baseUrl = parseBaseUrl(typed.baseUrl, allowPrivate).origin;
    const endpointPath = parseEndpointPath(typed.endpointPath, baseUrl);
    const sealedSigningSecret = await vault.seal(newSigningSecret());

    const insert = (): Promise<Site> =>
      this.#insert(newSite({ accountId, baseUrl, endpointPath, sealedSigningSecret }, clock()));
    const turn = (this.#registering.get(accountId) ?? Promise.resolve()).then(insert, insert);
    this.#registering.set(accountId, turn);
    return turn.finally(() => {
      if (this.#registering.get(accountId) === turn) this.#registering.delete(accountId);
    });
  }

  /** Where checks would go after these changes. Refuses what `update` could not read. */
  targetAfter(site: Site, changes: SiteChanges): Pick<Site, 'baseUrl' | 'endpointPath'> {
    const { baseUrl: address, endpointPath: path } = changes;
    const baseUrl =
      address === undefined ? site.baseUrl : parseBaseUrl(address, this.deps.allowPrivate).origin;
    return {
      baseUrl,
      endpointPath: path === undefined ? site.endpointPath : parseEndpointPath(path, baseUrl),
    };
  }

  async update(site: Site, by: Account, changes: SiteChanges): Promise<Site> {
    const { clock, intervalMs } = this.deps;
    const { baseUrl, endpointPath } = this.targetAfter(site, changes);

    return this.#change(site, by, async (latest) => {
      const [now, role] = [clock(), roleOf(latest, by.id)];
      const { published = latest.published, paused = latest.paused, reminders = latest.reminders } = changes;
      let next = {
        ...latest,
        published,
        paused,
        reminders,
        ...(await webhookAfter(latest, changes, this.deps)),
      };
      if (latest.sealedWebhookUrl && next.sealedWebhookUrl !== latest.sealedWebhookUrl)
        next = withInOutbox(next, { webhookChangedAt: now });
      if (changes.endpointPath !== undefined && endpointPath !== latest.endpointPath)
        next = withEndpoint(next, endpointPath);
      if (changes.baseUrl !== undefined && baseUrl !== latest.baseUrl) {
        refuseIfSuspended(latest);
        next = { ...withAddress(next, new URL(baseUrl)), addressSetBy: role, remindAt: now + intervalMs };
      }
      const notice = role === 'member' && memberNotice(latest, next, by);
      return notice ? withNotice(next, notice, now, [latest.accountId]) : next;
    }).catch((error) => refuseDuplicate(error, baseUrl));
  }

  chooseStack(site: Site, by: Account, stack: string): Promise<Site> {
    return this.#change(site, by, (latest) => ({ ...latest, stack }));
  }

  async requestCheck(site: Site, by: Account): Promise<Site> {
    const { quotas, clock } = this.deps;
    if (site.ownership.state !== 'proven') {
      throw new Refusal('conflict', 'Prove that the site is yours first: no password is posted before that.');
    }
    refuseIfSuspended(site);
    if (site.paused)
      throw new Refusal('conflict', 'The site is paused. Resume it, and it is checked at once.');
    await spendOrRefuse(
      quotas.hashing,
      site.accountId,
      0,
      "The site's account has used up its hashing time for the day.",
    );
    return this.#change(site, by, (latest) => withCheckRequested(latest, clock()));
  }

  async sendTestAlert(site: Site, by: Account): Promise<void> {
    const { quotas, clock } = this.deps;
    await spendOrRefuse(
      quotas.testAlerts,
      site.accountId,
      1,
      `An account may send ${quotas.testAlerts.rule.limit} test alerts an hour.`,
    );
    await this.#change(site, by, (latest) => withNotice(latest, testNotice(latest), clock()));
  }

  signingSecret(site: Site): Promise<string> {
    return this.deps.vault.open(site.sealedSigningSecret);
  }

  async rotateSigningSecret(site: Site, by: Account): Promise<string> {
    const secret = newSigningSecret();
    const sealed = await this.deps.vault.seal(secret);
    await this.#change(site, by, (latest) => withSigningSecret(latest, sealed, this.deps.clock()));
    return secret;
  }

  async webhookUrl(site: Site): Promise<string | null> {
    return site.sealedWebhookUrl && this.deps.vault.open(site.sealedWebhookUrl);
  }

  // Both listings file the outbox first, so that they never lag behind the site that the reader has seen.
  async checks(site: Site, range: Range): Promise<Page<Check>> {
    await this.deps.writer.fileOutbox(site);
    return readPage(range, (wider) => this.deps.store.checks.ofSite(site.id, wider), idOf);
  }

  async alerts(site: Site, range: Range): Promise<Page<Alert>> {
    await this.deps.writer.fileOutbox(site);
    return readPage(range, (wider) => this.deps.store.alerts.ofSite(site.id, wider), idOf);
  }

  async remove(site: Site, by: Account): Promise<void> {
    const { writer, vault, clock } = this.deps;
    const removed = await writer.remove(site.id, clock(), (latest) => {
      requireRole(latest, by, 'owner');
      return farewellsOf(latest, 'site-deleted', vault, clock());
    });
    if (!removed) noSuchSite();
  }

  async #insert(site: Site): Promise<Site> {
    const { store, writer, clock, maxPerAccount } = this.deps;
    const count = (): Promise<number> => store.sites.countOfAccount(site.accountId);
    const full = new Refusal(
      'refused',
      `An account can hold ${maxPerAccount} sites. Delete one to add another.`,
    );
    if ((await count()) >= maxPerAccount) throw full;
    await store.sites.insert(site).catch((error) => refuseDuplicate(error, site.baseUrl));
    // Meanwhile another process may have added a site too, or begun to delete the account. A deletion marks the
    // account before it looks for sites, so one of the two sees the other.
    const open = isOpen(await store.accounts.get(site.accountId));
    if (open && (await count()) <= maxPerAccount) return site;
    await writer.remove(site.id, clock(), () => []);
    if (!open) accountClosed();
    throw full;
  }

  #change(site: Site, by: Account, change: (latest: Site) => Site | Promise<Site>): Promise<Site> {
    return this.deps.writer.changeAs('member', by, site.id, change);
  }
}
