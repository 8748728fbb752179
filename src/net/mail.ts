import { hostname } from 'node:os';
import type { Transporter } from 'nodemailer';
import { MINUTE, SECOND } from '../duration.js';
import { MailError } from './mail-error.js';

/** Plain text only: nothing that a user or a site wrote can become markup. */
export interface Mail {
  to: string;
  subject: string;
  text: string;
  /** The same on every attempt, so that a mailbox can drop a repeat. */
  messageId?: string;
}

export interface Mailer {
  readonly kind: 'smtp' | 'console';
  /** Rejects with a `MailError`. */
  send(mail: Mail): Promise<void>;
  /** Connects and signs in as `send` would, and sends nothing. */
  verify(): Promise<void>;
}

const TIMEOUTS = {
  connectionTimeout: 10 * SECOND,
  greetingTimeout: 30 * SECOND,
  dnsTimeout: 10 * SECOND,
  // A server that is slow to acknowledge already has the mail, so giving up early sends a second copy.
  // RFC 5321 (4.5.3.2.6) asks for this long.
  socketTimeout: 10 * MINUTE,
};

/** Relays refuse a greeting from localhost or a loopback address, which nodemailer sends in a container. */
function greetingName(...candidates: (string | undefined)[]): string {
  return candidates.find((name = '') => /^[a-z\d.-]+\.[a-z][a-z\d-]*$/i.test(name)) ?? hostname();
}

function throwMailError(fault: object): never {
  throw new MailError(fault);
}

/** Options in the URL's query, such as `name` and `requireTLS`, go to nodemailer and win over ours. */
export function smtpMailer(url: string, from: string, baseUrl?: string): Mailer {
  const domain = /@([^@>]+)>?$/.exec(from)?.[1];
  const name = greetingName(baseUrl && new URL(baseUrl).hostname, domain);
  let transport: Promise<Transporter> | undefined;
  function transporter(): Promise<Transporter> {
    transport ??= import('nodemailer').then(({ createTransport }) =>
      createTransport({ ...TIMEOUTS, name, url: new URL(url).href }),
    );
    return transport;
  }
  return {
    kind: 'smtp',
    async verify() {
      await (await transporter()).verify().catch(throwMailError);
    },
    async send({ to, subject, text, messageId }) {
      const sending = (await transporter()).sendMail({
        from,
        to: { name: '', address: to },
        subject,
        text,
        messageId: messageId && `<${messageId}@${domain}>`,
        headers: { 'auto-submitted': 'auto-generated' },
      });
      await sending.catch(throwMailError);
    },
  };
}

/** For a service with no mail server: its operator reads the mail on the console. */
export function consoleMailer(print: (text: string) => void): Mailer {
  return {
    kind: 'console',
    async verify() {},
    async send({ to, subject, text }) {
      const mail = `--- Mail for ${to} (SMTP_URL is not set) ---\n${subject}\n\n${text}\n---\n`;
      print(mail.replace(/[^\P{Cc}\n]|\p{Cf}/gu, '\uFFFD'));
    },
  };
}
