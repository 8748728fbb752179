import { Letters } from '../accounts/letters.js';
import { DAY, HOUR, MINUTE, SECOND } from '../duration.js';
import { Courier } from '../monitor/alerts/courier.js';
import { letterChannel } from '../monitor/alerts/letter-channel.js';
import type { Metrics } from '../monitor/metrics.js';
import type { Core } from './core.js';
import type { Outside } from './outside.js';

export interface PostOffice {
  letters: Letters;
  start(): void;
  stop(graceMs: number): Promise<void>;
}

/** Web processes deliver letters, so that signing in needs no worker and waits behind no alert. */
export function buildPostOffice(core: Core, { mailer, log }: Outside, metrics: Metrics): PostOffice {
  const { config, quota, writer } = core;
  const letters = new Letters({
    ...core,
    limits: {
      links: quota('links', 5, 15 * MINUTE),
      emailChanges: quota('email-changes', 5, HOUR),
      emailLinks: quota('email-links', 5, 15 * MINUTE),
      invitations: quota('invitations', 30, DAY),
      invited: quota('invited', 5, DAY),
    },
  });
  const channel = letterChannel({ ...core, letters, mailer, baseUrl: config.baseUrl });
  const courier = new Courier(channel, { ...core, metrics, log, leaseMs: config.leaseMs });
  const wake = (): void => courier.wake();
  let timer: NodeJS.Timeout | undefined;

  return {
    letters,
    start() {
      letters.on('posted', wake);
      writer.on('alerted', wake);
      timer = setInterval(wake, SECOND);
      wake();
    },
    stop(graceMs) {
      clearInterval(timer);
      return courier.stop(graceMs);
    },
  };
}
