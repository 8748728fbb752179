import { DAY } from '../duration.js';
import { HashGate } from '../hashes/gate.js';
import { emailChannel, webhookChannel } from '../monitor/alerts/alert-channels.js';
import { Courier } from '../monitor/alerts/courier.js';
import { OwnNetwork } from '../monitor/checks/own-network.js';
import { Scheduler } from '../monitor/checks/scheduler.js';
import { SiteChecker } from '../monitor/checks/site-checker.js';
import { Housekeeping } from '../monitor/housekeeping.js';
import type { Metrics } from '../monitor/metrics.js';
import { Monitor } from '../monitor/monitor.js';
import type { Outbound } from '../net/outbound.js';
import type { Core } from './core.js';
import type { Outside } from './outside.js';

export function buildWorker(core: Core, outside: Outside, metrics: Metrics): Monitor {
  const { config, store, vault, writer, clock, quota, hashingBudget, suspensions } = core;
  const { log, mailer, resolveTxt, outboundFor } = outside;
  const { baseUrl, leaseMs, retentionMs, checkIntervalMs: intervalMs } = config;
  const shared = { store, vault, writer, metrics, clock, log, leaseMs, intervalMs };

  const gate = new HashGate({ slots: config.hashingSlots });
  const network = new OwnNetwork({
    ...shared,
    sites: store.sites,
    outboundFor: (accountId) => outboundFor('witnesses', accountId),
    canary: config.canaryUrl && { url: config.canaryUrl, outbound: outside.trustedOutbound },
  });
  const watched =
    (purpose: 'checks' | 'webhooks') =>
    (accountId: string): Outbound =>
      network.watching(outboundFor(purpose, accountId));
  const checker = new SiteChecker({
    ...shared,
    suspensions,
    resolveTxt,
    gate,
    hashingBudget,
    requestedEntries: quota('requested-entries', 100, DAY),
    network,
  });
  const scheduler = new Scheduler({
    ...shared,
    checker,
    outboundFor: watched('checks'),
    hashingSlots: gate.slots,
  });
  const channels = [
    emailChannel({ ...shared, mailer, baseUrl }),
    webhookChannel({ ...shared, outboundFor: watched('webhooks'), baseUrl }),
  ];

  metrics.gauge('hash_queue', 'Hashes that wait for a slot.', () => gate.waiting);
  metrics.gauge('hashes_running', 'Hashes that are being computed.', () => gate.running);
  metrics.gauge('checks_in_hand', 'Checks that this process holds a lease on.', () => scheduler.inHand);
  metrics.gauge('own_network_down', '1 while no outbound connection opens.', () => Number(network.down));

  return new Monitor({
    ...shared,
    scheduler,
    couriers: channels.map((channel) => new Courier(channel, shared)),
    housekeeping: new Housekeeping({ ...shared, accounts: core.accounts, retentionMs }),
  });
}
