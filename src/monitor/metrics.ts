import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { OUTCOMES } from '../check/report.js';
import { type Clock, SECOND, waitAtMost } from '../duration.js';
import type { Store } from '../store/store.js';

/** On a small service, these would show anyone why a badge turned. */
const TELLING = /^saltedhashed_(checks_total|checks_postponed_total|alert_)/;

/** Prometheus metrics. Every label comes from a fixed list, so none can name a site or a person. */
export class Metrics {
  readonly registry = new Registry();
  readonly checks = this.#counter('checks_total', 'Checks that this process recorded.', ['outcome']);
  readonly postponed = this.#counter('checks_postponed_total', 'Checks put off with no blame on the site.', [
    'reason',
  ]);
  readonly alerts = this.#counter('alert_attempts_total', 'Attempts to deliver an alert or a letter.', [
    'channel',
    'result',
  ]);

  constructor(store: Pick<Store, 'schedule' | 'alerts'>, clock: Clock) {
    for (const outcome of OUTCOMES) this.checks.inc({ outcome }, 0);
    this.gauge('schedule_lag_seconds', 'How long the most overdue site has waited.', async () => {
      const dueAt = await store.schedule.earliestDueAt();
      return dueAt === undefined ? 0 : Math.max(0, clock() - dueAt) / SECOND;
    });
    this.gauge('alert_backlog', 'Alerts and letters that are neither delivered nor given up.', () =>
      store.alerts.backlog(),
    );
  }

  /** The text for anyone: every series but those on outcomes and alerts. */
  publicText(): Promise<string> {
    const open = new Registry();
    for (const { name } of this.registry.getMetricsAsArray()) {
      const metric = this.registry.getSingleMetric(name);
      if (metric && !TELLING.test(name)) open.registerMetric(metric);
    }
    return open.metrics();
  }

  watchProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  /** A gauge that cannot be read shows NaN, so a database that is down does not take the others with it. */
  gauge(name: string, help: string, read: () => number | Promise<number>): void {
    const gauge = new Gauge({
      name: `saltedhashed_${name}`,
      help,
      registers: [this.registry],
      async collect(): Promise<void> {
        const value = await waitAtMost(2 * SECOND, Promise.resolve(read())).catch(() => undefined);
        gauge.set(value ?? Number.NaN);
      },
    });
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `saltedhashed_${name}`, help, labelNames, registers: [this.registry] });
  }
}
