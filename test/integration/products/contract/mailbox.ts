import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';

/** A mail server on loopback that keeps only the recipients. */
export async function openMailbox() {
  const recipients = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onData(stream, { envelope }, done) {
      recipients.push(...envelope.rcptTo.map(({ address }) => address));
      stream.on('end', done).resume();
    },
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { recipients, port: server.server.address().port, close: () => server.close() };
}
