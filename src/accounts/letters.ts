import type { Logger } from 'pino';
import type { Mail, Mailer } from '../net/mail.js';

/** Mail that a request causes. It is sent once, after the answer, so the answer shows nothing of its fate. */
export class Letters {
  readonly #sending = new Set<Promise<void>>();

  constructor(private readonly deps: { mailer: Mailer; log: Logger }) {}

  /** `what` names the mail in the log. `write` may decide to send nothing. */
  post(what: string, write: () => Promise<Mail | undefined>): void {
    const { mailer, log } = this.deps;
    const sending = write()
      .then((mail) => mail && mailer.send(mail))
      .catch((error) => log.error({ reason: error.message }, `${what} could not be sent`))
      .finally(() => this.#sending.delete(sending));
    this.#sending.add(sending);
  }

  /** Resolves when nothing is still on its way out. */
  async idle(): Promise<void> {
    await Promise.all(this.#sending);
  }
}
