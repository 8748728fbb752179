import type { Logger } from 'pino';
import { runCheck } from '../../check/run-check.js';
import type { Clock } from '../../duration.js';
import type { HashGate } from '../../hashes/gate.js';
import { PostponedError } from '../../net/outbound.js';
import { AT_ONCE, withLeaseUntil, withNextCheck } from '../../sites/schedule.js';
import type { SiteWriter } from '../../sites/site-writer.js';
import type { Sighting, TokenSearch } from '../../sites/token-search.js';
import type { Quota } from '../../store/quota.js';
import type { Site } from '../../store/records.js';
import type { Vault } from '../../store/vault.js';
import { whileRenewing } from '../lease.js';
import type { Metrics } from '../metrics.js';
import type { OwnNetwork } from './own-network.js';
import { type CheckResult, recorded } from './recording.js';
import { postponement } from './timing.js';
import type { WatchedOutbound } from './watched-outbound.js';

interface Dependencies {
  writer: SiteWriter;
  search: TokenSearch;
  gate: HashGate;
  hashingBudget: Quota;
  network: OwnNetwork;
  vault: Vault;
  metrics: Metrics;
  clock: Clock;
  log: Logger;
  intervalMs: number;
  leaseMs: number;
}

/** A site that this process holds the lease on. */
export interface Job {
  site: Site;
  wasDueAt: number;
  outbound: WatchedOutbound;
  abort: AbortController;
}

type Attempt =
  | { kind: 'checked'; result: CheckResult }
  | { kind: 'postponed'; reason: 'budget' | 'address' | 'network' | 'stopped' | 'error'; until?: number };

/** Takes one claimed site through a check, and stores the result only if the lease is still ours. */
export class SiteChecker {
  constructor(private readonly deps: Dependencies) {}

  /** If the store fails, this rejects; the lease then runs out and the site is claimed again. */
  async check(job: Job): Promise<void> {
    const { metrics, clock, log, intervalMs, leaseMs } = this.deps;
    const renew = async (): Promise<void> => {
      if (!(await this.#changeIfOurs(job, (site) => withLeaseUntil(site, clock() + leaseMs))))
        job.abort.abort();
    };
    const attempt = await whileRenewing(leaseMs, renew, () =>
      this.#attempt(job).catch((error) => this.#excuse(job, error)),
    );
    const site = job.site.id;

    if (attempt.kind === 'postponed') {
      await this.#changeIfOurs(job, (latest) =>
        withNextCheck(latest, attempt.until ?? clock() + postponement(intervalMs)),
      );
      metrics.postponed.inc({ reason: attempt.reason });
      log.debug({ site, reason: attempt.reason }, 'check postponed');
    } else if (await this.#changeIfOurs(job, (latest) => recorded(latest, attempt.result, intervalMs))) {
      const { outcome, grade } = attempt.result.report;
      metrics.checks.inc({ outcome });
      log.info({ site, outcome, grade }, 'check recorded');
    } else {
      log.info({ site }, 'check discarded: its lease had passed on');
    }
  }

  #changeIfOurs({ site }: Job, change: (latest: Site) => Site): Promise<Site | undefined> {
    return this.deps.writer.change(site.id, (latest) =>
      latest.lease === site.lease ? change(latest) : undefined,
    );
  }

  async #attempt({ site, wasDueAt, outbound, abort: { signal } }: Job): Promise<Attempt> {
    const { gate, hashingBudget, network, vault, clock } = this.deps;
    const budget = await hashingBudget.spend(site.accountId, 0);
    if (budget.exceeded) return { kind: 'postponed', reason: 'budget', until: budget.resetAt };

    const target = {
      endpoint: new URL(site.baseUrl + site.endpointPath),
      signingSecret: await vault.open(site.sealedSigningSecret),
      memory: site.memory ?? undefined,
    };
    const hasher = gate.hasherFor(site.accountId, signal);
    const looking = this.#lookForToken(site, signal);
    const { report, memory } = await runCheck(target, { outbound, hasher, signal }).finally(async () => {
      if (hasher.spentMs > 0) await hashingBudget.spend(site.accountId, Math.ceil(hasher.spentMs));
    });
    const checkedAt = clock();

    const requested = wasDueAt === AT_ONCE;
    const failure = outbound.lastFailure;
    if (!failure || failure.connected) network.sawConnection();
    else if (report.outcome === 'unreachable' && failure.reason !== 'blocked') {
      // An owner who is waiting gets the answer when there is one: a refusal came from somewhere.
      const answered = requested && failure.reason === 'refused';
      if (!answered && (await network.isDown(site.id))) return { kind: 'postponed', reason: 'network' };
    }
    return { kind: 'checked', result: { report, memory, sighting: await looking, requested, checkedAt } };
  }

  /** A look-up that we ourselves held back or stopped counts neither way. */
  async #lookForToken(site: Site, signal: AbortSignal): Promise<Sighting | undefined> {
    if (site.ownership.state !== 'proven') return undefined;
    return this.deps.search.again(site, site.ownership.method, signal).catch(() => undefined);
  }

  #excuse(job: Job, error: unknown): Attempt {
    if (job.abort.signal.aborted) return { kind: 'postponed', reason: 'stopped', until: job.wasDueAt };
    if (error instanceof PostponedError) return { kind: 'postponed', reason: 'address' };
    this.deps.log.error({ site: job.site.id, err: error }, 'check could not be run');
    return { kind: 'postponed', reason: 'error' };
  }
}
