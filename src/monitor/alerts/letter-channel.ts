import { compose, type Sources } from '../../accounts/compose.js';
import type { Letters } from '../../accounts/letters.js';
import type { Mailer } from '../../net/mail.js';
import type { DeliveryChannel, Sent } from './channel.js';
import { MAIL_PLACES, outcomeOf } from './mailing.js';

const OUTDATED: Sent = { kind: 'give-up', reason: 'It was no longer of use when its turn came.' };

/**
 * A letter counts against its limits while it is on its way and once it is delivered. After a failure it does
 * not, so the next attempt must find room again: what piles up during an outage cannot flood a mailbox.
 */
export function letterChannel(deps: Sources & { letters: Letters; mailer: Mailer }): DeliveryChannel {
  const { letters, mailer } = deps;
  return {
    name: 'letter',
    places: MAIL_PLACES,
    async send(parcel, signal) {
      if (parcel.siteId !== null || !parcel.sealed) return OUTDATED;
      const letter = await letters.open(parcel.sealed);
      const mail = await compose(letter, deps);
      if (mail === 'outdated') return OUTDATED;
      const exceeded = parcel.lastError !== null && (await letters.charge(letter.charges));
      if (exceeded) return { kind: 'retry', reason: letters.whyWaiting(exceeded) };

      // A withheld letter fails and succeeds with the others, or an outage would show who may sign in.
      const sending = mail === 'withheld' ? mailer.verify() : mailer.send({ ...mail, messageId: parcel.id });
      const sent = await outcomeOf(sending, signal);
      if (sent.kind !== 'delivered') await letters.refund(letter.charges);
      return sent;
    },
  };
}
