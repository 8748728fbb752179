import type { Transporter } from 'nodemailer';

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
  send(mail: Mail): Promise<void>;
}

const TIMEOUTS = {
  connectionTimeout: 10_000,
  greetingTimeout: 10_000,
  socketTimeout: 20_000,
  dnsTimeout: 10_000,
};

export function smtpMailer(url: string, from: string): Mailer {
  const domain = /@([^>]+)/.exec(from)?.[1];
  let transport: Promise<Transporter> | undefined;
  return {
    kind: 'smtp',
    async send({ to, subject, text, messageId }) {
      transport ??= import('nodemailer').then(({ createTransport }) => {
        const withTimeouts = new URL(url);
        for (const [name, ms] of Object.entries(TIMEOUTS)) {
          if (!withTimeouts.searchParams.has(name)) withTimeouts.searchParams.set(name, String(ms));
        }
        return createTransport(withTimeouts.href);
      });
      await (await transport).sendMail({
        from,
        to: { name: '', address: to },
        subject,
        text,
        messageId: messageId && `<${messageId}@${domain}>`,
        headers: { 'auto-submitted': 'auto-generated' },
      });
    },
  };
}

/** For a service with no mail server: its operator reads the mail on the console. */
export function consoleMailer(print: (text: string) => void): Mailer {
  return {
    kind: 'console',
    async send({ to, subject, text }) {
      const mail = `--- Mail for ${to} (SMTP_URL is not set) ---\n${subject}\n\n${text}\n---\n`;
      print(mail.replace(/[^\P{Cc}\n]|\p{Cf}/gu, '\uFFFD'));
    },
  };
}
