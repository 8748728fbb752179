import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

/** A real mail server on loopback. Its `mode` may be set to `refuse` or `hang`. Options go to smtp-server. */
export async function startSmtp(options = {}) {
  const smtp = { mode: 'accept', mails: [] };
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onConnect(_session, done) {
      if (smtp.mode === 'refuse') done(Object.assign(new Error('busy'), { responseCode: 421 }));
      else if (smtp.mode === 'accept') done();
    },
    async onData(stream, { envelope }, done) {
      const { subject, text, html } = await simpleParser(stream);
      smtp.mails.push({ to: envelope.rcptTo.map(({ address }) => address), subject, text, html });
      done();
    },
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return Object.assign(smtp, { url: `smtp://127.0.0.1:${server.server.address().port}` });
}
