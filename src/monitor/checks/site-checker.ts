import type { Logger } from 'pino';
import type { Suspensions } from '../../accounts/suspensions.js';
import { runCheck } from '../../check/run-check.js';
import type { Clock } from '../../duration.js';
import type { HashGate } from '../../hashes/gate.js';
import type { TxtResolver } from '../../net/dns.js';
import { PostponedError } from '../../net/outbound.js';
import { withLeaseUntil, withNextCheck } from '../../sites/schedule.js';
import { secretsInUse } from '../../sites/secrets.js';
import type { SiteWriter } from '../../sites/site-writer.js';
import { type Sighting, TokenSearch } from '../../sites/token-search.js';
import type { Quota } from '../../store/quota.js';
import type { Site } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import type { Vault } from '../../store/vault.js';
import { whileRenewing } from '../lease.js';
import type { Metrics } from '../metrics.js';
import type { Job } from './job.js';
import type { OwnNetwork } from './own-network.js';
import { type CheckResult, isSparedWrongPasswords, recorded } from './recording.js';
import { dropRepeat } from './repeats.js';
import { postponement } from './timing.js';

interface Dependencies {
  store: Pick<Store, 'checks'>;
  writer: SiteWriter;
  suspensions: Suspensions;
  resolveTxt: TxtResolver;
  gate: HashGate;
  hashingBudget: Quota;
  requestedEntries: Quota;
  network: OwnNetwork;
  vault: Vault;
  metrics: Metrics;
  clock: Clock;
  log: Logger;
  intervalMs: number;
  leaseMs: number;
}

interface Postponement {
  reason: 'budget' | 'address' | 'network' | 'stopped' | 'error';
  until?: number;
  putOffSince?: number;
}

/** Takes one claimed site through a check, and stores the result only if the lease is still ours. */
export class SiteChecker {
  constructor(private readonly deps: Dependencies) {}

  /** If the store fails, this rejects; the lease then runs out and the site is claimed again. */
  async check(job: Job): Promise<void> {
    const { clock, log, leaseMs } = this.deps;
    const renew = async (): Promise<void> =>
      job.stopUnlessLeased(await this.#changeIfOurs(job, (site) => withLeaseUntil(site, clock() + leaseMs)));
    const attempt = await whileRenewing(leaseMs, renew, () =>
      this.#attempt(job).catch((error) => this.#excuse(job, error)),
    );
    const ours = 'report' in attempt ? await this.#record(job, attempt) : await this.#postpone(job, attempt);
    if (!ours) log.info({ site: job.site.id }, 'check discarded: its lease had passed on');
  }

  async #record(job: Job, result: CheckResult): Promise<boolean> {
    const { store, requestedEntries, metrics, log, intervalMs } = this.deps;
    const site = await this.#changeIfOurs(job, (latest) => recorded(latest, result, intervalMs));
    if (!site?.latestCheck) return false;
    const { outcome, grade } = result.report;
    metrics.checks.inc({ outcome });
    log.info({ site: site.id, outcome, grade }, 'check recorded');
    await dropRepeat(site.latestCheck, store.checks, requestedEntries);
    return true;
  }

  async #postpone(job: Job, { reason, until, ...fields }: Postponement): Promise<boolean> {
    const { metrics, clock, log, intervalMs } = this.deps;
    const dueAt = until ?? clock() + postponement(intervalMs);
    if (!(await this.#changeIfOurs(job, (latest) => withNextCheck({ ...latest, ...fields }, dueAt))))
      return false;
    metrics.postponed.inc({ reason });
    log.debug({ site: job.site.id, reason }, 'check postponed');
    return true;
  }

  #changeIfOurs({ site }: Job, change: (latest: Site) => Site): Promise<Site | undefined> {
    return this.deps.writer.change(site.id, (latest) =>
      latest.lease === site.lease ? change(latest) : undefined,
    );
  }

  async #attempt(job: Job): Promise<CheckResult | Postponement> {
    const { suspensions, gate, hashingBudget, network, vault, clock } = this.deps;
    const { site, requested } = job;
    const { signal } = job.abort;
    // A suspension that was stored, but cut short before it reached this site, counts all the same.
    job.stopUnlessLeased(await suspensions.enforce(site));
    signal.throwIfAborted();
    const budget = await hashingBudget.spend(site.accountId, 0);
    if (budget.exceeded) return { reason: 'budget', until: budget.resetAt };

    const [signingSecret, ...formerSecrets] = await secretsInUse(site, vault, clock());
    const target = {
      endpoint: new URL(site.baseUrl + site.endpointPath),
      signingSecret,
      formerSecrets,
      memory: site.memory ?? undefined,
      confirmLater: true,
      heldBack: !requested && isSparedWrongPasswords(site, clock()),
    };
    const hasher = gate.hasherFor(site.accountId, signal);
    const looking = this.#lookForToken(job);
    const services = { outbound: job, hasher, signal };
    const { report, memory, lockedOut } = await runCheck(target, services).finally(async () => {
      if (hasher.spentMs > 0) await hashingBudget.spend(site.accountId, Math.ceil(hasher.spentMs));
    });
    const result = { report, memory, lockedOut, requested, checkedAt: clock(), sighting: await looking };

    const silent = report.outcome === 'unreachable' && job.lastSign === 'silence';
    if (!silent || !(await network.isDown(site.id))) return result;
    // A look-up that fails with our own network says nothing of who owns the site.
    return this.#waitForNetwork(site) ?? { ...result, sighting: undefined };
  }

  /** We may be wrong about whose fault it is, so a site's checks wait for one interval at most. */
  #waitForNetwork(site: Site): Postponement | undefined {
    const { clock, intervalMs } = this.deps;
    const now = clock();
    const putOffSince = Math.min(site.putOffSince ?? now, now);
    const until = Math.min(now + postponement(intervalMs), putOffSince + intervalMs);
    return until > now ? { reason: 'network', until, putOffSince } : undefined;
  }

  /** A look-up that we ourselves held back or stopped counts neither way. */
  async #lookForToken({ site, outbound, abort }: Job): Promise<Sighting | undefined> {
    if (site.ownership.state !== 'proven') return undefined;
    const search = new TokenSearch(outbound, this.deps.resolveTxt);
    return search.again(site, site.ownership.method, abort.signal).catch(() => undefined);
  }

  #excuse(job: Job, error: unknown): Postponement {
    if (job.abort.signal.aborted) return { reason: 'stopped', until: job.wasDueAt };
    if (error instanceof PostponedError) return { reason: 'address' };
    this.deps.log.error({ site: job.site.id, err: error }, 'check could not be run');
    return { reason: 'error' };
  }
}
