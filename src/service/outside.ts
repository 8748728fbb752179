import type { Logger } from 'pino';
import { MINUTE } from '../duration.js';
import { OutboundClient, type OutboundOptions } from '../net/client.js';
import { resolveTxt, type TxtResolver } from '../net/dns.js';
import { consoleMailer, type Mailer, smtpMailer } from '../net/mail.js';
import { type Outbound, PostponedError } from '../net/outbound.js';
import { userAgent } from '../product.js';
import type { Core } from './core.js';

/** How the service meets the world. Tests put their own in its place. */
export interface Surroundings {
  log: Logger;
  /** Writes for the operator's eyes, apart from the log. */
  print: (text: string) => void;
  resolveTxt?: TxtResolver;
  network?: Pick<OutboundOptions, 'resolve' | 'connect' | 'ca' | 'deadlineMs'>;
}

export interface Outside {
  log: Logger;
  mailer: Mailer;
  resolveTxt: TxtResolver;
  /** Each purpose has its own limit per address, so a stranger's look-ups cannot use up a site's checks. */
  outboundFor: (purpose: 'checks' | 'proofs' | 'webhooks') => Outbound;
  /** For an address that the operator chose, which may be private. */
  trustedOutbound: Outbound;
}

export function buildOutside({ config, quota }: Core, surroundings: Surroundings): Outside {
  const common = { ...surroundings.network, userAgent: userAgent(`${config.baseUrl}/docs`) };
  return {
    log: surroundings.log,
    mailer: config.smtpUrl ? smtpMailer(config.smtpUrl, config.mailFrom) : consoleMailer(surroundings.print),
    resolveTxt: surroundings.resolveTxt ?? ((name) => resolveTxt(name)),
    trustedOutbound: new OutboundClient({ ...common, allowPrivate: true, anyPort: true }),
    outboundFor(purpose) {
      const requests = quota(purpose, config.addressRateLimit, MINUTE);
      return new OutboundClient({
        ...common,
        allowPrivate: config.allowPrivateTargets,
        async admit(machine) {
          if (!(await requests.spend(machine)).exceeded) return;
          throw new PostponedError('That address has had its share of our requests for this minute.');
        },
      });
    },
  };
}
