import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { type Clock, SECOND, waitAtMost } from '../../duration.js';
import { readEach } from '../../store/page.js';
import { type Alert, EMPTIED, type Outgoing } from '../../store/records.js';
import type { OutgoingFields, Store } from '../../store/store.js';
import { whileRenewing } from '../lease.js';
import type { Metrics } from '../metrics.js';
import { Pump } from '../pump.js';
import type { DeliveryChannel, Sent } from './channel.js';
import { nextAttemptAt } from './retry.js';

interface Dependencies {
  store: Pick<Store, 'alerts'>;
  metrics: Metrics;
  leaseMs: number;
  clock: Clock;
  log: Logger;
}

/** A delivery that has taken this long is taken to hang, and leaves its place to another. */
const HANGING_AFTER_MS = 5 * SECOND;

/** Delivers one channel's share of the queue, each record at least once. No channel can hold up another. */
export class Courier {
  /** By receiver, so one that hangs ties up one place and keeps only itself waiting. */
  readonly #sending = new Map<string, { since: number; done: Promise<void> }>();
  readonly #abort = new AbortController();
  readonly #pump: Pump;

  constructor(
    private readonly channel: DeliveryChannel,
    private readonly deps: Dependencies,
  ) {
    setMaxListeners(channel.places.most, this.#abort.signal);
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
    const finished = Promise.all([...this.#sending.values()].map(({ done }) => done));
    await waitAtMost(graceMs, finished);
    this.#abort.abort();
    await finished;
  }

  #hasRoom(): boolean {
    const { usual, most } = this.channel.places;
    if (this.#sending.size < usual) return true;
    const now = this.deps.clock();
    const fresh = [...this.#sending.values()].filter(({ since }) => Math.abs(now - since) < HANGING_AFTER_MS);
    return fresh.length < usual && this.#sending.size < most;
  }

  async #claimOne(): Promise<boolean> {
    const { store, leaseMs, clock, log } = this.deps;
    if (!this.#hasRoom()) return false;
    const outgoing = await store.alerts.claim({
      channel: this.channel.name,
      now: clock(),
      skipReceivers: [...this.#sending.keys()],
      until: clock() + leaseMs,
    });
    if (!outgoing) return false;
    const done = this.#deliver(outgoing)
      .catch((error) => log.error({ alert: outgoing.id, err: error }, 'alert could not be handled'))
      .finally(() => {
        this.#sending.delete(outgoing.receiver);
        this.wake();
      });
    this.#sending.set(outgoing.receiver, { since: clock(), done });
    return true;
  }

  async #deliver(outgoing: Outgoing): Promise<void> {
    const { store, metrics, leaseMs, clock, log } = this.deps;
    if (outgoing.siteId !== null && (await this.#waitsItsTurn(outgoing))) return;
    const renew = (): Promise<void> => store.alerts.update(outgoing, { dueAt: clock() + leaseMs });
    const sent = await whileRenewing(leaseMs, renew, () => this.channel.send(outgoing, this.#abort.signal));
    const changes = this.#changesAfter(outgoing, sent);
    const { id, channel } = outgoing;
    if (changes.settledAt && outgoing.siteId === null && !outgoing.fromOutbox)
      await store.alerts.removeMatching({ id });
    else await store.alerts.update(outgoing, changes);
    metrics.alerts.inc({ channel, result: sent.kind });
    // Nobody but the operator can see that a sign-in link did not go out.
    const level = channel === 'letter' && changes.lastError ? 'warn' : 'info';
    log[level]({ alert: id, channel, state: changes.state, error: changes.lastError }, 'alert tried');
  }

  /** "Recovered" must not overtake the drop that it follows. Waiting spends no attempt of either. */
  async #waitsItsTurn(alert: Alert): Promise<boolean> {
    const { store, clock } = this.deps;
    if (alert.event === 'test') return false;
    const line = { siteId: alert.siteId, channel: alert.channel, receiver: alert.receiver };
    const first = await this.#firstIn(line);
    if (!first || first.id >= alert.id) return false;

    // A new alert is reason to try the line once more now, unless the receiver asked us to wait.
    const now = clock();
    const tryNow = alert.lastError === null && !first.waitAsked;
    if (tryNow)
      await store.alerts.updateMatching({ ...line, state: 'pending', waitAsked: false }, { dueAt: now });
    const firstDueAt = tryNow || first.state === 'sending' ? now : (first.dueAt ?? now);
    await store.alerts.update(alert, {
      state: 'pending',
      dueAt: Math.max(now, firstDueAt) + SECOND,
      attempts: alert.attempts - 1,
      lastError: 'An earlier alert is still being delivered.',
    });
    return true;
  }

  /** The oldest that is not settled. A test holds up nothing. */
  async #firstIn(line: OutgoingFields): Promise<Alert | undefined> {
    const { alerts } = this.deps.store;
    for await (const one of readEach((range) => alerts.matching({ ...line, settledAt: null }, range))) {
      if (one.siteId !== null && one.event !== 'test') return one;
    }
    return undefined;
  }

  #changesAfter(outgoing: Outgoing, sent: Sent): OutgoingFields {
    const now = this.deps.clock();
    const kept = outgoing.siteId === null ? EMPTIED : { sentTo: sent.to ?? null };
    const settled = { dueAt: null, settledAt: now, ...kept };
    if (sent.kind === 'delivered') return { ...settled, state: 'delivered', lastError: null };
    const { reason: lastError, waitAskedMs = 0 } = sent;
    const dueAt = sent.kind === 'retry' ? nextAttemptAt(outgoing, waitAskedMs, now) : undefined;
    if (dueAt === undefined) return { ...settled, state: 'failed', lastError };
    return { state: 'pending', dueAt, waitAsked: waitAskedMs > 0, lastError };
  }
}
