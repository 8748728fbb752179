import { readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { hostname } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE } from '../../src/duration.ts';
import { smtpMailer } from '../../src/net/mail.ts';
import { freePort } from '../support/loopback.ts';
import { startSmtp } from '../support/smtp.ts';

const [key, cert] = ['key', 'crt'].map((end) => readFileSync(`test/fixtures/tls/site.example.${end}`));
const send = (url, from = 'us@localhost', baseUrl = 'http://127.0.0.1:3000') =>
  smtpMailer(url, from, baseUrl).send({ to: 'owner@example.com', subject: 'Hello', text: 'Hello' });
const refusing = (responseCode) => (_what, _session, done) =>
  done(Object.assign(new Error('words of the server'), { responseCode }));

test.each([
  ['passwords.example.com', '', 'us@example.org', 'https://passwords.example.com'],
  ['example.org', '', 'Us <us@example.org>', 'http://127.0.0.1:3000'],
  [hostname().toLowerCase(), '', 'us@localhost', 'http://[::1]:3000'],
  ['chosen.example', '?name=chosen.example', 'us@example.org', 'https://passwords.example.com'],
])('greets as %s', async (name, query, from, baseUrl) => {
  let greeting;
  const smtp = await startSmtp({
    onMailFrom(_address, session, done) {
      greeting = session.hostNameAppearsAs;
      done();
    },
  });
  await send(smtp.url + query, from, baseUrl);
  expect(greeting).toBe(name);
});

test('gives a server ten minutes to acknowledge', async () => {
  const smtp = await startSmtp();
  const patience = vi.spyOn(Socket.prototype, 'setTimeout');
  onTestFinished(() => patience.mockRestore());
  await send(smtp.url);
  expect(patience).toHaveBeenCalledWith(10 * MINUTE);
});

test.each([
  [550, true],
  [451, false],
  [530, false],
])('status %i is permanent: %s', async (status, permanent) => {
  const error = await send((await startSmtp({ onRcptTo: refusing(status) })).url).catch((error) => error);
  expect(error).toMatchObject({ permanent, message: expect.stringContaining(`status ${status}`) });
  expect(error.message).not.toContain('words');
});

test('a wrong password and a closed port are named, and worth another try', async () => {
  const smtp = await startSmtp({ allowInsecureAuth: true, onAuth: refusing(535) });
  await expect(send(smtp.url.replace('//', '//us:wrong@'))).rejects.toMatchObject({
    permanent: false,
    message: 'The mail server did not let this service sign in (status 535).',
  });
  await expect(send(`smtp://127.0.0.1:${await freePort()}`)).rejects.toThrow('be reached (ECONNREFUSED)');
});

test.each([
  ['smtp', '', { key, cert, disabledCommands: [] }, 'DEPTH_ZERO_SELF_SIGNED_CERT'],
  ['smtps', '', { key, cert, secure: true }, 'DEPTH_ZERO_SELF_SIGNED_CERT'],
  ['smtps', '', {}, 'ERR_SSL_'],
  ['smtp', '?requireTLS=true', {}, 'STARTTLS got status 5'],
])('a TLS fault on %s%s is named', async (scheme, query, options, cause) => {
  const smtp = await startSmtp(options);
  await expect(send(smtp.url.replace('smtp', scheme) + query)).rejects.toMatchObject({
    permanent: false,
    message: expect.stringContaining(`TLS with the mail server failed (${cause}`),
  });
  expect(smtp.mails).toEqual([]);
});
