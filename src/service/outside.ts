import type { Logger } from 'pino';
import { OutboundClient, type OutboundOptions } from '../net/client.js';
import { resolveTxt, type TxtResolver } from '../net/dns.js';
import { consoleMailer, type Mailer, smtpMailer } from '../net/mail.js';
import type { Outbound } from '../net/outbound.js';
import { userAgent } from '../product.js';
import { AddressLimit } from './address-limit.js';
import type { Core } from './core.js';

/** Each purpose has its own limit for an address, so a stranger's look-ups cannot use up a site's checks. */
const USUAL_REQUESTS = { checks: 8, proofs: 1, webhooks: 1, witnesses: 1 };

/** How the service meets the world. Tests put their own in its place. */
export interface Surroundings {
  log: Logger;
  /** Writes for the operator's eyes, apart from the log. */
  print: (text: string) => void;
  /** How long the work in hand may go on once the service is told to stop. */
  graceMs?: number;
  resolveTxt?: TxtResolver;
  network?: Pick<OutboundOptions, 'resolve' | 'connect' | 'ca' | 'deadlineMs'>;
}

export interface Outside {
  log: Logger;
  mailer: Mailer;
  resolveTxt: TxtResolver;
  /** A client for one piece of an account's work: one check, one look-up, or one attempt at a webhook. */
  outboundFor: (purpose: keyof typeof USUAL_REQUESTS, accountId: string) => Outbound;
  /** For an address that the operator chose, which may be private. */
  trustedOutbound: Outbound;
}

export function buildOutside({ config, quota }: Core, surroundings: Surroundings): Outside {
  const common = { ...surroundings.network, userAgent: userAgent(`${config.baseUrl}/docs`) };
  return {
    log: surroundings.log,
    mailer: config.smtpUrl
      ? smtpMailer(config.smtpUrl, config.mailFrom, config.baseUrl)
      : consoleMailer(surroundings.print),
    resolveTxt: surroundings.resolveTxt ?? ((name) => resolveTxt(name)),
    trustedOutbound: new OutboundClient({ ...common, allowPrivate: true, anyPort: true }),
    outboundFor(purpose, accountId) {
      const limit = new AddressLimit(purpose, config.addressRateLimit, quota);
      const { admit, begin } = limit.allowance(accountId, USUAL_REQUESTS[purpose]);
      const client = new OutboundClient({ ...common, allowPrivate: config.allowPrivateTargets, admit });
      return {
        async send(request) {
          const reply = await client.send(request);
          begin();
          return reply;
        },
      };
    },
  };
}
