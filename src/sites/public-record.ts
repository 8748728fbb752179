import { domainToASCII } from 'node:url';
import type { Grade } from '../check/report.js';
import type { Clock } from '../duration.js';
import { type Page, readPage } from '../store/page.js';
import type { Pass } from '../store/records.js';
import type { Range, ShownPass, Store } from '../store/store.js';
import { staleAt, visiblePass } from './visibility.js';

const HISTORY_LENGTH = 45;

export interface PublicStatus {
  pass: Pass;
  /** Newest first. A check that did not pass has no grade, whatever the reason was. */
  history: { checkedAt: number; grade: Grade | null }[];
}

/** What visitors may read beyond the badge. No finding leaves this class. */
export class PublicRecord {
  constructor(
    private readonly deps: {
      store: Pick<Store, 'sites' | 'checks' | 'passes'>;
      clock: Clock;
      intervalMs: number;
    },
  ) {}

  /** Null alike for a site that is unknown, private, failing or overdue. */
  async statusOf(host: string): Promise<PublicStatus | null> {
    const { store, clock, intervalMs } = this.deps;
    const site = await store.sites.byProvenHost(host);
    const pass = visiblePass(site?.shown, clock(), intervalMs);
    if (!site || !pass) return null;
    const checks = await store.checks.ofSite(site.id, { limit: HISTORY_LENGTH });
    const history = checks.map(({ checkedAt, outcome, grade }) => ({
      checkedAt,
      grade: outcome === 'passed' ? grade : null,
    }));
    return { pass, history };
  }

  directory(search: string, range: Range): Promise<Page<ShownPass>> {
    const { store, clock, intervalMs } = this.deps;
    const typed = search
      .trim()
      .toLowerCase()
      .replace(/^https?:\/\/|\/.*$/g, '');
    const containing = /^[ -~]*$/.test(typed) ? typed : domainToASCII(typed) || typed;
    const filter = { checkedAfter: staleAt(clock(), intervalMs), containing };
    return readPage(
      range,
      (wider) => store.passes.list(filter, wider),
      ({ host }) => host,
    );
  }
}
