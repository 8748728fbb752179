// Counts, filters and orders one account's sites. It reads all of those and no others, so its cost does not
// grow with the service.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { GRADES } from '../check/report.js';
import type { Page } from '../store/page.js';
import type { Site } from '../store/records.js';
import type { Range } from '../store/store.js';
import { CONDITIONS, type Condition, conditionOf, needsAttention } from './condition.js';
import { searchTextIn, unicodeOf } from './host-name.js';
import type { Sites } from './sites.js';

export const FILTERS = ['needs-attention', ...CONDITIONS] as const;
export type Filter = (typeof FILTERS)[number];

export const ORDERS = ['oldest', 'attention'] as const;

const BATCH = 200;

export interface Wanted extends Range {
  condition?: Filter | undefined;
  /** An address, or a part of one. */
  search?: string | undefined;
  order: (typeof ORDERS)[number];
}

export interface Summary {
  total: number;
  needAttention: number;
  conditions: Record<Condition, number>;
}

export interface Survey extends Page<Site> {
  /** Of all the account's sites, whatever was wanted. */
  summary: Summary;
}

function isNamed({ host }: Site, text: string): boolean {
  return [host, unicodeOf(host)].some((name) => name?.includes(text));
}

function passes(condition: Condition, filter: Filter | undefined): boolean {
  return filter === 'needs-attention' ? needsAttention(condition) : !filter || filter === condition;
}

/** Failing sites come first, the worst grade leading. The others follow by their condition. */
function rankOf({ standing }: Site, condition: Condition): number {
  const grade = condition === 'failing' && standing?.grade;
  return grade ? GRADES.toReversed().indexOf(grade) : GRADES.length + CONDITIONS.indexOf(condition);
}

/** Sorts as the listing does, so it is also the cursor. */
function placeOf(site: Site, condition: Condition, order: Wanted['order']): string {
  return order === 'oldest' ? site.id : String(rankOf(site, condition)).padStart(2, '0') + site.id;
}

export async function survey(sites: Sites, accountId: string, wanted: Wanted, now: number): Promise<Survey> {
  const { after = '', limit, order } = wanted;
  const text = searchTextIn(wanted.search ?? '');
  const conditions = Object.fromEntries(CONDITIONS.map((one) => [one, 0])) as Summary['conditions'];
  const summary = { total: 0, needAttention: 0, conditions };
  let kept: { site: Site; place: string }[] = [];

  for (let cursor: string | null = ''; cursor !== null; ) {
    // SQLite's reads never yield by themselves, and an account may have thousands of sites.
    if (cursor) await letOthersRun();
    const batch: Page<Site> = await sites.list(accountId, { after: cursor, limit: BATCH });
    for (const site of batch.items) {
      const condition = conditionOf(site, now);
      summary.total += 1;
      summary.needAttention += Number(needsAttention(condition));
      conditions[condition] += 1;
      const place = placeOf(site, condition, order);
      if (place > after && passes(condition, wanted.condition) && isNamed(site, text))
        kept.push({ site, place });
    }
    kept = kept.sort((one, other) => (one.place < other.place ? -1 : 1)).slice(0, limit + 1);
    cursor = batch.next;
  }
  const next = kept.length > limit ? (kept[limit - 1]?.place ?? null) : null;
  return { items: kept.slice(0, limit).map(({ site }) => site), next, summary };
}
