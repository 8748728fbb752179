import type { Clock } from '../duration.js';
import { type Page, readPage } from '../store/page.js';
import { newId, type Pass, type Period, type Site, timeOfId } from '../store/records.js';
import type { Range, ShownPass, Store } from '../store/store.js';
import { hostIn, relativesOf, searchTextIn } from './host-name.js';
import type { PassBoard } from './pass-board.js';
import { type BadgePass, badgePassOf } from './pass-table/table.js';
import { daysOf, historyStart, MOST_PERIODS, type PublicDay, periodsOfChecks } from './periods.js';
import { visibleAt, visiblePass } from './visibility.js';

/** As many as the public history was drawn from under schema 2. */
const EARLIER_CHECKS_READ = 135;

export interface PublicStatus {
  /** It says whether sign-in was verified, and never where: an owner may have hidden the login. */
  pass: BadgePass;
  history: PublicDay[];
}

export interface Listed extends BadgePass {
  host: string;
}

function listed(pass: ShownPass): Listed {
  return { host: pass.host, ...badgePassOf(pass) };
}

/** What visitors may read beyond the badge. No finding leaves this class. */
export class PublicRecord {
  constructor(
    private readonly deps: {
      store: Pick<Store, 'sites' | 'checks' | 'passes'>;
      board: PassBoard;
      clock: Clock;
    },
  ) {}

  /** Null alike for a site that is unknown, private, failing or overdue. */
  async statusOf(host: string): Promise<PublicStatus | null> {
    const { store, clock } = this.deps;
    const site = await store.sites.byProvenHost(host);
    const now = clock();
    const pass = visiblePass(site?.shown, now);
    if (!site || !pass) return null;
    const periods = [...(await this.#periodsBeforeUpgrade(site, pass, now)), ...site.periods];
    return { pass: badgePassOf(pass), history: daysOf(periods, now) };
  }

  /** Schema 2 kept no periods, so for the days before an upgrade its checks stand in. */
  async #periodsBeforeUpgrade(site: Site, pass: Pass, now: number): Promise<Period[]> {
    const { id, publicAfter, periodsAfter, periods } = site;
    if (periodsAfter <= Math.max(publicAfter, historyStart(now)) || periods.length === MOST_PERIODS)
      return [];
    const range = { after: newId(periodsAfter + 1), limit: EARLIER_CHECKS_READ };
    const checks = (await this.deps.store.checks.ofSite(id, range)).filter(
      (check) => timeOfId(check.id) > publicAfter,
    );
    return periodsOfChecks(checks, pass.expiresAt - pass.checkedAt, periods[0]?.from ?? now);
  }

  /**
   * The confirmed sites that match what was typed, or all of them for nothing. The site of that address and its
   * relatives lead the first page. The others that have the text in their names follow in order.
   */
  async directory(typed: string, range: Range): Promise<Page<Listed>> {
    const { store, clock } = this.deps;
    const read = (wider: Range): Promise<ShownPass[]> =>
      typed.trim() === ''
        ? store.passes.list(visibleAt(clock()), wider)
        : this.#search(searchTextIn(typed), wider);
    const [{ items, next }, relatives] = await Promise.all([
      readPage(range, read, ({ host }) => host),
      this.#confirmedRelatives(hostIn(typed)),
    ]);
    const others = items.filter(({ host }) => !relatives.some((one) => one.host === host));
    return { items: (range.after ? others : [...relatives, ...others]).map(listed), next };
  }

  async #confirmedRelatives(host: string | undefined): Promise<ShownPass[]> {
    const relatives = host ? relativesOf(host) : [];
    const passes = await Promise.all(relatives.map((relative) => this.deps.board.passOf(relative)));
    return this.#confirmed(relatives.filter((_, index) => passes[index]));
  }

  /** The board may be a moment behind, so the store has the last word. The hosts keep their order. */
  async #confirmed(hosts: string[]): Promise<ShownPass[]> {
    const { store, clock } = this.deps;
    if (hosts.length === 0) return [];
    const found = new Map((await store.passes.ofHosts(hosts)).map((pass) => [pass.host, pass]));
    return hosts.flatMap((host) => visiblePass(found.get(host), clock()) ?? []);
  }

  /** Neither store has an index for text inside a name, so the board finds the hosts. */
  async #search(text: string, { after = '', limit }: Range): Promise<ShownPass[]> {
    const hosts = text ? await this.deps.board.hostsContaining(text, after, limit) : [];
    const found = await this.#confirmed(hosts);
    if (hosts.length < limit || found.length === limit) return found;
    return [...found, ...(await this.#search(text, { after: hosts.at(-1), limit }))].slice(0, limit);
  }
}
