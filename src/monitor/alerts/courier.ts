import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { type Clock, waitAtMost } from '../../duration.js';
import type { Alert, Delivery } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { alertRetryDelay } from '../checks/timing.js';
import { whileRenewing } from '../lease.js';
import type { Metrics } from '../metrics.js';
import { Pump } from '../pump.js';
import type { AlertChannel, Sent } from './channels.js';

/** About three days of retries; about four minutes for a test, whose sender is watching. */
const MAX_ATTEMPTS = { alert: 150, test: 8 };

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
      dueBy: clock(),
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

  async #send(alert: Alert): Promise<Sent> {
    const { store, clock } = this.deps;
    const site = await store.sites.get(alert.siteId);
    if (!site) return { kind: 'give-up', reason: 'The site was deleted.' };

    // "Recovered" must not overtake the drop that it follows, so an earlier alert is called forward instead.
    const earlier = (await store.alerts.ofSite(site.id, { after: alert.id, limit: 50 })).findLast(
      (other) => other.channel === alert.channel && other.settledAt === null && other.event !== 'test',
    );
    if (!earlier || alert.event === 'test') return this.channel.send(alert, site, this.#abort.signal);
    if (earlier.state === 'pending') await store.alerts.update(earlier, { dueAt: clock() });
    return { kind: 'retry', reason: 'An earlier alert is still being delivered.' };
  }

  #deliveryAfter(alert: Alert, sent: Sent): Delivery {
    const now = this.deps.clock();
    if (sent.kind === 'delivered')
      return { state: 'delivered', dueAt: null, settledAt: now, lastError: null };
    if (
      sent.kind === 'give-up' ||
      alert.attempts >= MAX_ATTEMPTS[alert.event === 'test' ? 'test' : 'alert']
    ) {
      return { state: 'failed', dueAt: null, settledAt: now, lastError: sent.reason };
    }
    return {
      state: 'pending',
      dueAt: now + alertRetryDelay(alert.attempts),
      settledAt: null,
      lastError: sent.reason,
    };
  }
}
