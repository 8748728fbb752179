import { addAbortListener } from 'node:events';
import { MailError } from '../../net/mail-error.js';
import { RESTARTING, type Sent } from './channel.js';

/** A mail server takes only so many connections from one client. */
export const MAIL_PLACES = { usual: 8, most: 64 };

/** A mail cannot be called back, but a service that is stopping need not wait for a server that hangs. */
function unlessAborted(signal: AbortSignal, sending: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const listening = addAbortListener(signal, () => reject(signal.reason));
    sending.then(resolve, reject).finally(() => listening[Symbol.dispose]());
  });
}

export async function outcomeOf(sending: Promise<void>, signal: AbortSignal): Promise<Sent> {
  try {
    await unlessAborted(signal, sending);
    return { kind: 'delivered' };
  } catch (error) {
    if (signal.aborted) return RESTARTING;
    if (!(error instanceof MailError)) throw error;
    return { kind: error.permanent ? 'give-up' : 'retry', reason: error.message };
  }
}
