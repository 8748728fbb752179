import { addAbortListener } from 'node:events';
import { type Clock, SECOND } from '../../duration.js';
import { describeFailure } from '../../net/describe-failure.js';
import type { Mailer } from '../../net/mail.js';
import { MailError } from '../../net/mail-error.js';
import { type Outbound, PostponedError } from '../../net/outbound.js';
import { waitAskedIn } from '../../net/patience.js';
import { secretsInUse } from '../../sites/secrets.js';
import { teamOf } from '../../sites/state.js';
import { WEBHOOKS } from '../../sites/webhooks/formats.js';
import type { Alert, Channel, Site } from '../../store/records.js';
import type { AccountStore } from '../../store/store.js';
import type { Vault } from '../../store/vault.js';
import { alertMail, messageOf } from './messages.js';

/** A reason is shown to the owner, so it holds a status or a code and nothing else that was answered. */
export type Sent =
  { kind: 'delivered' } | { kind: 'retry' | 'give-up'; reason: string; waitAskedMs?: number };

export interface AlertChannel {
  name: Channel;
  concurrency: number;
  send(alert: Alert, site: Site, signal: AbortSignal): Promise<Sent>;
}

const GONE = 410;
const RESTARTING: Sent = { kind: 'retry', reason: 'The service was restarting.' };

/** A mail cannot be called back, but a service that is stopping need not wait for a server that hangs. */
function unlessAborted(signal: AbortSignal, sending: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const listening = addAbortListener(signal, () => reject(signal.reason));
    sending.then(resolve, reject).finally(() => listening[Symbol.dispose]());
  });
}

export function emailChannel(deps: {
  mailer: Mailer;
  accounts: AccountStore;
  baseUrl: string;
}): AlertChannel {
  return {
    name: 'email',
    concurrency: 8,
    async send(alert, site, signal) {
      const recipientId = alert.recipientId ?? site.accountId;
      const account = teamOf(site).includes(recipientId) && (await deps.accounts.get(recipientId));
      if (!account) return { kind: 'give-up', reason: 'Its recipient has left the site.' };
      try {
        await unlessAborted(signal, deps.mailer.send(alertMail(alert, site, account.email, deps.baseUrl)));
        return { kind: 'delivered' };
      } catch (error) {
        if (signal.aborted) return RESTARTING;
        if (!(error instanceof MailError)) throw error;
        return { kind: error.permanent ? 'give-up' : 'retry', reason: error.message };
      }
    },
  };
}

export function webhookChannel(deps: {
  outboundFor: (accountId: string) => Outbound;
  vault: Vault;
  baseUrl: string;
  clock: Clock;
}): AlertChannel {
  return {
    name: 'webhook',
    concurrency: 256,
    async send(alert, site, signal) {
      if (!site.sealedWebhookUrl) return { kind: 'give-up', reason: 'The webhook was removed.' };
      const url = new URL(await deps.vault.open(site.sealedWebhookUrl));
      const secrets = await secretsInUse(site, deps.vault, deps.clock());
      try {
        const reply = await deps.outboundFor(site.accountId).send({
          method: 'POST',
          ...WEBHOOKS[site.webhookFormat].request(url, messageOf(alert, site, deps.baseUrl)),
          signing: { secrets, messageId: `msg_${alert.id}` },
          maxBytes: 1024,
          deadlineMs: 10 * SECOND,
          signal,
        });
        if (reply.kind === 'failure')
          return { kind: 'retry', reason: `Not delivered: ${describeFailure(reply)}.` };
        if (reply.status >= 200 && reply.status < 300) return { kind: 'delivered' };
        const reason = `The webhook answered with status ${reply.status}.`;
        if (reply.status === GONE) return { kind: 'give-up', reason };
        return {
          kind: 'retry',
          reason,
          waitAskedMs: waitAskedIn(reply.headers['retry-after'], deps.clock()) ?? 0,
        };
      } catch (error) {
        if (error instanceof PostponedError) return { kind: 'retry', reason: error.message };
        if (signal.aborted) return RESTARTING;
        throw error;
      }
    },
  };
}
