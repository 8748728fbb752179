import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { type Clock, SECOND, waitAtMost } from '../../duration.js';
import type { Alert, Delivery } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { whileRenewing } from '../lease.js';
import type { Metrics } from '../metrics.js';
import { Pump } from '../pump.js';
import type { AlertChannel, Sent } from './channels.js';
import { nextAttemptAt } from './retry.js';

interface Dependencies {
  store: Pick<Store, 'alerts' | 'sites'>;
  metrics: Metrics;
  leaseMs: number;
  clock: Clock;
  log: Logger;
}

/** Delivers one channel's alerts, at least once each. Channels share nothing, so neither can hold up the other. */
export class Courier {
  /** By site: a site has one alert in flight, so a receiver that hangs ties up one place. */
  readonly #sending = new Map<string, Promise<void>>();
  readonly #abort = new AbortController();
  readonly #pump: Pump;

  constructor(
    private readonly channel: AlertChannel,
    private readonly deps: Dependencies,
  ) {
    setMaxListeners(channel.concurrency, this.#abort.signal);
    this.#pump = new Pump(
      () => this.#claimOne(),
      (error) => deps.log.error({ err: error }, 'alerts cannot be claimed'),
    );
  }

  wake(): void {
    this.#pump.wake();
  }

  async stop(graceMs: number): Promise<void> {
    await this.#pump.stop();
    const finished = Promise.all(this.#sending.values());
    await waitAtMost(graceMs, finished);
    this.#abort.abort();
    await finished;
  }

  async #claimOne(): Promise<boolean> {
    const { store, leaseMs, clock, log } = this.deps;
    if (this.#sending.size >= this.channel.concurrency) return false;
    const skipSites = [...this.#sending.keys()];
    const alert = await store.alerts.claim({
      channel: this.channel.name,
      now: clock(),
      skipSites,
      until: clock() + leaseMs,
    });
    if (!alert) return false;
    const sending = this.#deliver(alert)
      .catch((error) => log.error({ alert: alert.id, err: error }, 'alert could not be handled'))
      .finally(() => {
        this.#sending.delete(alert.siteId);
        this.wake();
      });
    this.#sending.set(alert.siteId, sending);
    return true;
  }

  async #deliver(alert: Alert): Promise<void> {
    const { store, metrics, leaseMs, clock, log } = this.deps;
    if (await this.#waitsItsTurn(alert)) return;
    const renew = (): Promise<void> => store.alerts.update(alert, { dueAt: clock() + leaseMs });
    const sent = await whileRenewing(leaseMs, renew, () => this.#send(alert));
    const delivery = this.#deliveryAfter(alert, sent);
    await store.alerts.update(alert, delivery);
    metrics.alerts.inc({ channel: alert.channel, result: sent.kind });
    log.info(
      { alert: alert.id, channel: alert.channel, state: delivery.state, error: delivery.lastError },
      'alert tried',
    );
  }

  /** "Recovered" must not overtake the drop that it follows. Waiting spends no attempt of either. */
  async #waitsItsTurn(alert: Alert): Promise<boolean> {
    const { store, clock } = this.deps;
    if (alert.event === 'test') return false;
    const earlier = (await store.alerts.ofSite(alert.siteId, { after: alert.id, limit: 100 })).filter(
      (other) =>
        other.channel === alert.channel &&
        other.recipientId === alert.recipientId &&
        other.settledAt === null &&
        other.event !== 'test',
    );
    const first = earlier.at(-1);
    if (!first) return false;

    // A new alert is reason to try the queue once more now, unless the receiver asked us to wait.
    const now = clock();
    const tryNow = alert.lastError === null && !first.waitAsked;
    for (const other of tryNow ? earlier : []) {
      if (other.state === 'pending') await store.alerts.update(other, { dueAt: now });
    }
    const firstDueAt = tryNow || first.state === 'sending' ? now : (first.dueAt ?? now);
    await store.alerts.update(alert, {
      state: 'pending',
      dueAt: Math.max(now, firstDueAt) + SECOND,
      attempts: alert.attempts - 1,
      lastError: 'An earlier alert is still being delivered.',
    });
    return true;
  }

  async #send(alert: Alert): Promise<Sent> {
    const site = await this.deps.store.sites.get(alert.siteId);
    if (!site) return { kind: 'give-up', reason: 'The site was deleted.' };
    return this.channel.send(alert, site, this.#abort.signal);
  }

  #deliveryAfter(alert: Alert, sent: Sent): Partial<Delivery> {
    const now = this.deps.clock();
    if (sent.kind === 'delivered')
      return { state: 'delivered', dueAt: null, settledAt: now, lastError: null };
    const { reason: lastError, waitAskedMs = 0 } = sent;
    const dueAt = sent.kind === 'retry' ? nextAttemptAt(alert, waitAskedMs, now) : undefined;
    if (dueAt === undefined) return { state: 'failed', dueAt: null, settledAt: now, lastError };
    return { state: 'pending', dueAt, waitAsked: waitAskedMs > 0, lastError };
  }
}
