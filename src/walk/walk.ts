// The order of a walk, from taking the account over to giving it back.
import { obstacleIn } from '../browse/obstacle.js';
import type { Grounds } from '../browse/visitor.js';
import { plainPath } from '../check/ask/storable-address.js';
import type { Report } from '../check/report.js';
import { describeDuration, MINUTE, SECOND } from '../duration.js';
import type { Hasher } from '../hashes/gate.js';
import { Patience, type Sleep, sleepUnless, type WaitLimits } from '../net/patience.js';
import type { Surroundings } from './account/account.js';
import type { Row } from './account/row.js';
import { TestAccount } from './account/test-account.js';
import { notRestored, wayFailed } from './findings.js';
import { LeakWatch } from './leak-watch.js';
import { reportOf, type Shown, type Walked, type WalkFields } from './report.js';
import type { Site, Way } from './site/site.js';
import { Ways } from './ways.js';

export interface WalkTerms extends Pick<Grounds, 'headers' | 'outbound'> {
  /** The account's first password. */
  password: string;
  pepper: Buffer | undefined;
  statePath: string;
  hasher: Hasher;
  /** Stops the walk before its next step. The first password is still put back. */
  signal?: AbortSignal | undefined;
  sleep?: Sleep | undefined;
  /** Neither is ever given a password, a hash or a token. */
  onProgress?: ((way: string, doing: string) => void) | undefined;
  onRequest?: ((way: string, request: string) => void) | undefined;
}

/** A walk that was stopped. */
export class Interrupted extends Error {}

export const WAITS: Required<WaitLimits> = {
  longestMs: 5 * MINUTE,
  totalMs: 5 * MINUTE,
  unaskedMs: 15 * SECOND,
};

class Walk {
  readonly #watch = new LeakWatch();
  readonly #rewrites: { password: string; row: Row }[] = [];
  readonly #account: TestAccount;
  readonly #ways: Ways;
  #way = 'signIn';
  #givingBack = false;

  constructor(
    private readonly site: Site,
    private readonly terms: WalkTerms,
  ) {
    const { headers, outbound, hasher, pepper, statePath, password } = terms;
    const around: Surroundings = {
      site,
      hasher,
      pepper,
      // No request is given the signal: a change that was cut short could land after the first password is back.
      grounds: {
        origins: site.origins,
        headers,
        outbound,
        onReply: async (...reply) => this.#onReply(reply),
      },
      patience: new Patience(WAITS, (ms) => this.#wait(ms, 'for a rate limit')),
      pause: (ms) => this.#wait(ms, 'between two changes'),
      onStep: ({ name }, step) => {
        this.#way = name;
        this.#tell(step);
      },
      onRow: (row) => this.#watch.seeRow(this.#way, row),
      onRewrite: (typed, row) => this.#rewrites.push({ password: typed, row }),
    };
    this.#account = new TestAccount(statePath, password, around);
    this.#ways = new Ways(this.#account, around, this.#watch);
  }

  async run(): Promise<Report & WalkFields> {
    const { statePath, signal } = this.terms;
    const [walked] = await Promise.allSettled([this.#walkWays()]);
    this.#givingBack = true;
    const obstacle = await this.#account.giveBack();
    this.#givingBack = false;
    const left = obstacle ? [notRestored(obstacle, statePath)] : [];
    try {
      if (walked.status === 'rejected') throw walked.reason;
      const ways = await this.#graded(walked.value);
      const searches = await this.#searchAll(!ways[0]?.skipped);
      return reportOf(this.site, { ways, searches, accountsLeft: this.#ways.accountsLeft }, left);
    } catch (error) {
      if (!signal?.aborted) throw error;
      const made = this.#ways.accountsLeft.map((name) => ` It left the account ${name}.`).join('');
      throw new Interrupted(
        `the walk was stopped. ${left[0]?.message ?? 'The account has its first password.'}${made}`,
      );
    }
  }

  async #walkWays(): Promise<Shown[]> {
    const { change, ways: others } = this.site;
    const signIn: Shown = { name: 'signIn', findings: [] };
    const obstacle = await obstacleIn(() => this.#account.takeOver());
    if (obstacle) {
      const skip = ({ name }: Way): Shown => ({ name, findings: [], skipped: true });
      signIn.findings.push(
        wayFailed({ what: `nothing was changed, because ${obstacle.what}`, fix: obstacle.fix }),
      );
      return [skip(change), signIn, ...others.map(skip)];
    }
    const ways = [await this.#ways.change(), signIn];
    for (const way of others) ways.push(await this.#ways.other(way));
    return ways;
  }

  /** Adds the leaks, and the rows that sign-ins wrote. */
  async #graded(ways: Shown[]): Promise<Shown[]> {
    await this.#watch.catchUp();
    const rewritten = this.#rewrites.length > 0 ? await this.#ways.grade(this.#rewrites) : undefined;
    return ways.map((way) => ({
      ...way,
      ...(way.name === 'signIn' && { checked: rewritten }),
      findings: [...way.findings, ...this.#watch.findingsOf(way.name)],
    }));
  }

  /** With no password typed, a search could find nothing. */
  async #searchAll(anySet: boolean): Promise<Walked['searches']> {
    const { searches, folder, username } = this.site;
    const all: Walked['searches'] = [];
    for (const [name, command] of searches) {
      const search = { name, findings: [] as Shown['findings'], bytes: 0, skipped: !anySet };
      all.push(search);
      if (!anySet) continue;
      this.#way = name;
      this.#tell('searching');
      const invocation = { folder, username, signal: this.terms.signal };
      const obstacle = await obstacleIn(() =>
        this.#watch.search(name, command, invocation, (count) => {
          search.bytes += count;
        }),
      );
      search.findings.push(...this.#watch.findingsOf(name), ...(obstacle ? [wayFailed(obstacle)] : []));
    }
    return all;
  }

  #onReply(reply: Parameters<LeakWatch['hold']>[1]): void {
    const [{ method, body, typed = [] }, { url, status }] = reply;
    this.#watch.hold(this.#way, reply);
    const secrets = [...typed, ...this.#account.passwords.all, this.#account.row?.answer.text ?? ''];
    const origin = url.origin === this.site.origins[0].origin ? '' : url.origin;
    this.terms.onRequest?.(
      this.#way,
      `${method ?? (body ? 'POST' : 'GET')} ${origin}${plainPath(secrets, url)} ${status}`,
    );
  }

  #tell(doing: string): void {
    if (!this.#givingBack) this.terms.signal?.throwIfAborted();
    this.terms.onProgress?.(
      this.#way,
      this.#givingBack ? `putting the first password back: ${doing}` : doing,
    );
  }

  #wait(ms: number, why: string): Promise<void> {
    const { signal, sleep = sleepUnless(this.#givingBack ? undefined : signal) } = this.terms;
    this.#tell(`waiting ${describeDuration(Math.max(ms, SECOND))} ${why}`);
    return sleep(ms);
  }
}

/** Whatever the site does becomes a report. It rejects for a state file that cannot be used, and when it is stopped. */
export function walkSite(site: Site, terms: WalkTerms): Promise<Report & WalkFields> {
  return new Walk(site, terms).run();
}
