import type { Grade } from '../check/report.js';
import type { Clock } from '../duration.js';
import { type Page, readPage } from '../store/page.js';
import { type Check, timeOfId } from '../store/records.js';
import type { Range, ShownPass, Store } from '../store/store.js';
import { hostIn, relativesOf, searchTextIn } from './host-name.js';
import type { PassBoard } from './pass-board.js';
import { type BadgePass, badgePassOf } from './pass-table/table.js';
import { visibleAt, visiblePass } from './visibility.js';

const HISTORY_LENGTH = 45;
/** Enough to fill the history, although many checks may make one gap in it. */
const CHECKS_READ = 3 * HISTORY_LENGTH;

export interface PublicStatus {
  /** It says whether sign-in was verified, and never where: an owner may have hidden the login. */
  pass: BadgePass;
  /** Newest first. A gap stands for all the checks between two passes. */
  history: ({ checkedAt: number; grade: Grade } | 'gap')[];
}

export interface Listed extends BadgePass {
  host: string;
}

function listed(pass: ShownPass): Listed {
  return { host: pass.host, ...badgePassOf(pass) };
}

/** An outage is retried sooner than a failure, so a gap must show neither its checks' times nor their number. */
function historyOf(checks: Check[]): PublicStatus['history'] {
  const history: PublicStatus['history'] = [];
  for (const { outcome, grade, checkedAt } of checks) {
    if (outcome === 'passed' && grade) history.push({ checkedAt, grade });
    else if (history.at(-1) !== 'gap') history.push('gap');
  }
  // What went wrong before the first pass is no gap in anything.
  if (history.at(-1) === 'gap') history.pop();
  return history.slice(0, HISTORY_LENGTH);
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
    const pass = visiblePass(site?.shown, clock());
    if (!site || !pass) return null;
    const checks = await store.checks.ofSite(site.id, { limit: CHECKS_READ });
    // Checks since the pass are unreachable ones. A gap that left the pass standing would give that away.
    const shown = checks.filter(
      ({ id, checkedAt }) => timeOfId(id) > site.publicAfter && checkedAt <= pass.checkedAt,
    );
    return { pass: badgePassOf(pass), history: historyOf(shown) };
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
    const { items, next } = await readPage(range, read, ({ host }) => host);
    const relatives = await this.#confirmedRelatives(hostIn(typed));
    const others = items.filter(({ host }) => !relatives.some((one) => one.host === host)).map(listed);
    return { items: range.after ? others : [...relatives, ...others], next };
  }

  async #confirmedRelatives(host: string | undefined): Promise<Listed[]> {
    const found = (host ? relativesOf(host) : []).map(async (relative) => {
      const pass = await this.deps.board.passOf(relative);
      return pass ? [{ host: relative, ...pass }] : [];
    });
    return (await Promise.all(found)).flat();
  }

  /** Neither store has an index for text inside a name, so the board finds the hosts. */
  async #search(text: string, { after = '', limit }: Range): Promise<ShownPass[]> {
    const { store, board, clock } = this.deps;
    const hosts = text ? await board.hostsContaining(text, after, limit) : [];
    if (hosts.length === 0) return [];
    const found = (await store.passes.ofHosts(hosts)).filter((pass) => visiblePass(pass, clock()));
    found.sort((one, other) => (one.host < other.host ? -1 : 1));
    if (hosts.length < limit || found.length === limit) return found;
    return [...found, ...(await this.#search(text, { after: hosts.at(-1), limit }))].slice(0, limit);
  }
}
