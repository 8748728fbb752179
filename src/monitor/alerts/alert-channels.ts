import { RECIPIENT_LEFT } from '../../accounts/erasure.js';
import { type Clock, SECOND } from '../../duration.js';
import { describeFailure } from '../../net/describe-failure.js';
import type { Mailer } from '../../net/mail.js';
import { type Outbound, PostponedError } from '../../net/outbound.js';
import { waitAskedIn } from '../../net/patience.js';
import { type Addressed, openFarewell } from '../../sites/farewell.js';
import { isOpen, teamOf } from '../../sites/rights.js';
import { secretsInUse } from '../../sites/secrets.js';
import { WEBHOOKS } from '../../sites/webhooks/formats.js';
import type { Outgoing } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import type { Vault } from '../../store/vault.js';
import { type DeliveryChannel, RESTARTING, type Sent } from './channel.js';
import { MAIL_PLACES, outcomeOf } from './mailing.js';
import { alertMail, messageOf } from './messages.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'sites'>;
  vault: Vault;
  baseUrl: string;
}

const GONE = 410;
const SITE_GONE: Sent = { kind: 'give-up', reason: 'The site was deleted.' };

async function addressed(outgoing: Outgoing, { store, vault }: Dependencies): Promise<Addressed | undefined> {
  if (outgoing.siteId === null) return openFarewell(outgoing, vault);
  const site = await store.sites.get(outgoing.siteId);
  return site && { alert: outgoing, site };
}

export function emailChannel(deps: Dependencies & { mailer: Mailer }): DeliveryChannel {
  return {
    name: 'email',
    places: MAIL_PLACES,
    async send(outgoing, signal) {
      const found = await addressed(outgoing, deps);
      if (!found) return SITE_GONE;
      const { alert, site } = found;
      const recipientId = alert.recipientId ?? site.accountId;
      const account = await deps.store.accounts.get(recipientId);
      if (!isOpen(account) || !teamOf(site).includes(recipientId))
        return { kind: 'give-up', reason: RECIPIENT_LEFT };
      const sent = await outcomeOf(
        deps.mailer.send(alertMail(alert, site, account.email, deps.baseUrl)),
        signal,
      );
      // The deletion of an account finds this address by the recipient, which a mail from schema 1 lacks.
      return alert.recipientId ? { ...sent, to: account.email } : sent;
    },
  };
}

export function webhookChannel(
  deps: Dependencies & { outboundFor: (accountId: string) => Outbound; clock: Clock },
): DeliveryChannel {
  return {
    name: 'webhook',
    places: { usual: 256, most: 256 },
    async send(outgoing, signal) {
      const found = await addressed(outgoing, deps);
      if (!found) return SITE_GONE;
      const { alert, site } = found;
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
