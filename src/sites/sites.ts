import { type Clock, describeDuration } from '../duration.js';
import { newSigningSecret } from '../net/signature.js';
import { type Page, readPage } from '../store/page.js';
import type { Quota } from '../store/quota.js';
import type { Alert, Check, Site } from '../store/records.js';
import { DuplicateError, type Range, type Store } from '../store/store.js';
import type { Vault } from '../store/vault.js';
import { parseBaseUrl, parseEndpointPath, parseWebhookUrl } from './address.js';
import { newSite } from './new-site.js';
import { testNotice } from './notices.js';
import { Refusal } from './refusal.js';
import { withCheckRequested } from './schedule.js';
import type { SiteWriter } from './site-writer.js';
import { withEndpoint, withNotice } from './state.js';

interface Dependencies {
  store: Pick<Store, 'sites' | 'checks' | 'alerts'>;
  writer: SiteWriter;
  vault: Vault;
  quotas: { hashing: Quota; testAlerts: Quota };
  clock: Clock;
  allowPrivate: boolean;
  maxPerAccount: number;
}

export interface SiteChanges {
  endpointPath?: string;
  published?: boolean;
  paused?: boolean;
  /** Null or empty removes the webhook. */
  alertWebhookUrl?: string | null;
}

export function noSuchSite(): never {
  throw new Refusal('not-found', 'Your account has no such site.');
}

const idOf = ({ id }: { id: string }): string => id;

/** What an owner can do with a site. Each method takes a site that `owned` handed out. */
export class Sites {
  /** One account's registrations take turns, so that each sees the count that the last one left. */
  readonly #registering = new Map<string, Promise<unknown>>();

  constructor(private readonly deps: Dependencies) {}

  /** Another account's site is the same as none. */
  async owned(accountId: string, id: string): Promise<Site> {
    const site = await this.deps.store.sites.get(id);
    return site?.accountId === accountId ? site : noSuchSite();
  }

  list(accountId: string, range: Range): Promise<Page<Site>> {
    return readPage(range, (wider) => this.deps.store.sites.ofAccount(accountId, wider), idOf);
  }

  async *all(accountId: string): AsyncIterable<Site> {
    for (let after: string | null = ''; after !== null; ) {
      const page = await this.list(accountId, { after, limit: 100 });
      yield* page.items;
      after = page.next;
    }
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

  async update(site: Site, changes: SiteChanges): Promise<Site> {
    const { vault, allowPrivate } = this.deps;
    const path =
      changes.endpointPath === undefined ? undefined : parseEndpointPath(changes.endpointPath, site.baseUrl);
    const typedWebhook = changes.alertWebhookUrl?.trim();
    const sealedWebhookUrl = typedWebhook
      ? await vault.seal(parseWebhookUrl(typedWebhook, allowPrivate).href)
      : null;

    return this.#change(site, (latest) => {
      const { published = latest.published, paused = latest.paused } = changes;
      const next = {
        ...latest,
        published,
        paused,
        ...(changes.alertWebhookUrl !== undefined && { sealedWebhookUrl }),
      };
      return path === undefined || path === latest.endpointPath ? next : withEndpoint(next, path);
    });
  }

  async requestCheck(site: Site): Promise<Site> {
    const { quotas, clock } = this.deps;
    if (site.ownership.state !== 'proven') {
      throw new Refusal('conflict', 'Prove that the site is yours first: no password is posted before that.');
    }
    if (site.suspended)
      throw new Refusal('forbidden', 'The operator of this service has suspended this site.');
    if (site.paused)
      throw new Refusal('conflict', 'The site is paused. Resume it, and it is checked at once.');
    await this.#spend(quotas.hashing, site, 0, 'Your account has used up its hashing time for the day.');
    return this.#change(site, (latest) => withCheckRequested(latest, clock()));
  }

  async sendTestAlert(site: Site): Promise<void> {
    const { quotas, clock } = this.deps;
    await this.#spend(
      quotas.testAlerts,
      site,
      1,
      `An account may send ${quotas.testAlerts.rule.limit} test alerts an hour.`,
    );
    await this.#change(site, (latest) => withNotice(latest, testNotice(latest), clock()));
  }

  signingSecret(site: Site): Promise<string> {
    return this.deps.vault.open(site.sealedSigningSecret);
  }

  async rotateSigningSecret(site: Site): Promise<string> {
    const secret = newSigningSecret();
    const sealedSigningSecret = await this.deps.vault.seal(secret);
    await this.#change(site, (latest) => ({ ...latest, sealedSigningSecret }));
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

  remove(site: Site): Promise<void> {
    return this.deps.writer.remove(site, this.deps.clock());
  }

  async #insert(site: Site): Promise<Site> {
    const { store, maxPerAccount } = this.deps;
    const count = (): Promise<number> => store.sites.countOfAccount(site.accountId);
    const full = new Refusal(
      'refused',
      `An account can hold ${maxPerAccount} sites. Delete one to add another.`,
    );
    if ((await count()) >= maxPerAccount) throw full;
    try {
      await store.sites.insert(site);
    } catch (error) {
      if (!(error instanceof DuplicateError)) throw error;
      throw new Refusal('conflict', `${site.baseUrl} is one of your sites already.`, { field: 'baseUrl' });
    }
    // Another process may have added one meanwhile.
    if ((await count()) <= maxPerAccount) return site;
    await this.remove(site);
    throw full;
  }

  async #change(site: Site, change: (latest: Site) => Site): Promise<Site> {
    return (await this.deps.writer.change(site.id, change)) ?? noSuchSite();
  }

  async #spend(quota: Quota, site: Site, amount: number, message: string): Promise<void> {
    const { exceeded, resetAt } = await quota.spend(site.accountId, amount);
    if (!exceeded) return;
    const wait = describeDuration(resetAt - this.deps.clock());
    throw new Refusal('limited', `${message} Try again in ${wait}.`, { retryAt: resetAt });
  }
}
