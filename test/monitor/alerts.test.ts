import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/duration.ts';
import { alertMail, messageOf } from '../../src/monitor/alerts/messages.ts';
import { waitAskedIn } from '../../src/net/patience.ts';
import { testNotice } from '../../src/sites/notices.ts';
import { withNotice } from '../../src/sites/state.ts';
import { standard } from '../../src/sites/webhooks/standard.ts';
import { eventually } from '../support/eventually.ts';
import { STORAGE, startOwnerSite, startReceiver } from '../support/owner-site.ts';
import { anAlert, aSite } from '../support/records.ts';
import { startService } from '../support/service.ts';
import { startSmtp } from '../support/smtp.ts';

async function watchedSite(smtpOptions) {
  const [smtp, receiver, server] = await Promise.all([
    startSmtp(smtpOptions),
    startReceiver(),
    startOwnerSite(),
  ]);
  const service = await startService({ SMTP_URL: smtp.url });
  const owner = await service.owner();
  const site = await owner.add(server, { alertWebhookUrl: receiver.url });
  const change = (storage) => {
    server.storage = storage;
    return owner.checkNow(site);
  };
  const states = async (channel) => (await owner.alerts(site)).filter((alert) => alert.channel === channel);
  /** Waits until no webhook is due or on its way, and returns them oldest first. */
  const atRest = () =>
    eventually(async () => {
      const alerts = (await service.store.alerts.ofSite(site.id, { limit: 50 })).filter(
        ({ channel }) => channel === 'webhook',
      );
      const busy = ({ state, dueAt }) => state === 'sending' || (dueAt !== null && dueAt <= service.clock());
      expect([alerts.length > 0, alerts.filter(busy)]).toEqual([true, []]);
      return alerts.toReversed();
    });
  return { smtp, receiver, server, service, owner, site, change, states, atRest };
}

it('sends one mail and one signed webhook for a drop, with its findings', async () => {
  const { smtp, receiver, server, owner, site, change } = await watchedSite();
  const [finding] = (await change(STORAGE.md5)).findings;
  await change(STORAGE.md5);
  await eventually(async () =>
    expect((await owner.alerts(site)).map(({ state }) => state)).toEqual(['delivered', 'delivered']),
  );

  expect(smtp.mails).toMatchObject([
    {
      to: ['owner@example.com'],
      subject: `[SaltedHashed] ${server.host}: grade dropped from B to F`,
      html: false,
    },
  ]);
  expect(smtp.mails[0].text).toContain(
    `Passwords are stored with a fast hash.\n[fast-hash] ${finding.message}`,
  );
  expect(receiver.calls).toHaveLength(1);
  const [{ body, headers }] = receiver.calls;
  expect(new Webhook(site.signingSecret).verify(body, headers)).toMatchObject({
    event: 'grade-dropped',
    grade: 'F',
    previousGrade: 'B',
    site: { id: site.id },
    findings: [finding],
    text: expect.stringContaining('fast-hash'),
  });
});

it('reports an outage only once retries confirm it, while the pass stands', async () => {
  const { receiver, server, service, owner, site, change } = await watchedSite();
  await change(STORAGE.down);
  await service.nextScheduledCheck(site);
  expect(await owner.alerts(site)).toEqual([]);
  await service.nextScheduledCheck(site);
  await service.nextScheduledCheck(site);
  expect(await service.badge(server.host)).toMatch(/^B /);
  await change(STORAGE.modest);
  await eventually(() => expect(receiver.events()).toEqual(['unreachable', 'recovered']));
});

it('retries under one id, shows only the status that it got, and keeps alerts in order', async () => {
  const { receiver, service, change, states } = await watchedSite();
  receiver.status = 500;
  await change(STORAGE.md5);
  await eventually(async () =>
    expect(await states('webhook')).toMatchObject([
      { state: 'pending', lastError: 'The webhook answered with status 500.' },
    ]),
  );
  // The drop now waits longer than the recovery that follows it.
  const [drop] = (await service.store.alerts.ofSite(receiver.calls[0].json.site.id, { limit: 9 })).filter(
    ({ channel }) => channel === 'webhook',
  );
  await service.store.alerts.update(drop, { dueAt: service.clock() + HOUR });
  receiver.status = 200;
  await change(STORAGE.modest);
  await eventually(() => expect(receiver.events()).toEqual(['grade-dropped', 'recovered']));
  expect(new Set(receiver.calls.slice(0, -1).map(({ headers }) => headers['webhook-id'])).size).toBe(1);
});

it("lets neither a hanging mail server nor another site's hanging webhook hold up a webhook", async () => {
  const { smtp, receiver, service, change, states } = await watchedSite();
  const owner = await service.owner('other@example.com');
  const stuck = Object.assign(await startReceiver(), { status: 'hang' });
  const other = await owner.add(await startOwnerSite(), { alertWebhookUrl: stuck.url });
  smtp.mode = 'hang';
  for (let count = 0; count < 3; count += 1) await owner.call('POST', `/sites/${other.id}/alerts/test`);
  await change(STORAGE.md5);
  await eventually(() => expect(receiver.events()).toEqual(['grade-dropped']));
  expect(await states('email')).toMatchObject([{ state: 'sending', attempts: 1 }]);
  expect(stuck.calls).toHaveLength(1);
});

it('delivers mail once the server is back', async () => {
  const { smtp, service, change, states } = await watchedSite();
  smtp.mode = 'refuse';
  await change(STORAGE.opaque);
  await eventually(async () =>
    expect((await states('email'))[0].lastError).toBe('The mail server answered with status 421.'),
  );
  smtp.mode = 'accept';
  service.advance(HOUR);
  await eventually(async () =>
    expect(await states('email')).toMatchObject([{ event: 'unproven', state: 'delivered' }]),
  );
  expect(smtp.mails).toHaveLength(1);
});

it('tries an alert for three days, however many wait behind it, and then the next', async () => {
  const { receiver, service, owner, site, change, atRest } = await watchedSite();
  receiver.status = 500;
  for (const storage of [STORAGE.md5, STORAGE.opaque, STORAGE.md5, STORAGE.opaque]) await change(storage);
  await owner.call('PATCH', `/sites/${site.id}`, { paused: true });
  await atRest();
  for (let hours = 0; hours < 70; hours += 7) {
    service.advance(7 * HOUR);
    await atRest();
  }
  const [first, ...waiting] = await atRest();
  expect(first).toMatchObject({ event: 'grade-dropped', state: 'pending', attempts: receiver.calls.length });
  expect(waiting).toMatchObject(Array(3).fill({ state: 'pending', attempts: 0 }));

  service.advance(2 * HOUR);
  await eventually(async () => expect((await atRest())[0].state).toBe('failed'));
  await eventually(() => {
    service.advance(MINUTE);
    expect(receiver.calls.map(({ json }) => json.event)).toContain('unproven');
  });
});

it('gives up at once on a webhook that is gone, and on a mailbox that is refused for good', async () => {
  const onRcptTo = (_address, _session, done) => done(Object.assign(new Error('no'), { responseCode: 550 }));
  const { receiver, owner, site, change } = await watchedSite({ onRcptTo });
  receiver.status = 410;
  await change(STORAGE.md5);
  await eventually(async () =>
    expect(await owner.alerts(site)).toMatchObject(Array(2).fill({ state: 'failed', attempts: 1 })),
  );
});

it('waits as long as Retry-After asks, even when another alert comes', async () => {
  const { receiver, service, change, atRest } = await watchedSite();
  Object.assign(receiver, { status: 429, headers: { 'retry-after': '7200' } });
  await change(STORAGE.md5);
  await atRest();
  receiver.status = 200;
  service.advance(HOUR);
  await change(STORAGE.modest);
  await eventually(async () => expect(await atRest()).toHaveLength(2));
  expect(receiver.calls).toHaveLength(1);
  service.advance(HOUR + MINUTE);
  await eventually(() => expect(receiver.events()).toEqual(['grade-dropped', 'recovered']));
});

it.each([
  [' 120 ', 120_000],
  ['Sun, 06 Nov 1994 08:49:37 GMT', 37_000],
  ['Sunday, 06-Nov-94 08:49:37 GMT', 37_000],
  ['Sun Nov  6 08:49:37 1994', 37_000],
  ['Sun, 06 Nov 1994 08:00:00 GMT', 0],
  ['-5', 0],
  ['soon', 0],
  [undefined, 0],
])('reads Retry-After: %s', (header, ms) => {
  expect(waitAskedIn(header, Date.UTC(1994, 10, 6, 8, 49)) ?? 0).toBe(ms);
});

it.each([
  ['made', DAY, 0],
  ['last tried', 0, 8 * HOUR],
])('delivers an alert that was %s while the clock was ahead', async (_when, before, after) => {
  const { receiver, service, change, atRest } = await watchedSite();
  receiver.status = 500;
  service.advance(before);
  await change(STORAGE.md5);
  await atRest();
  service.advance(after);
  await atRest();
  receiver.status = 200;
  service.advance(-before - after);
  await eventually(() => expect(receiver.events()).toEqual(['grade-dropped']));
});

it('still says "recovered" when the outage is mended by a new endpoint', async () => {
  const { receiver, server, service, owner, site } = await watchedSite();
  server.storage = STORAGE.down;
  for (let count = 0; count < 3; count += 1) await service.nextScheduledCheck(site);
  server.storage = STORAGE.modest;
  await owner.call('PATCH', `/sites/${site.id}`, { endpointPath: '/new' });
  await eventually(() => expect(receiver.events()).toEqual(['unreachable', 'recovered']));
});

it('sends an alert that a crash left in the outbox', async () => {
  const { receiver, service, site } = await watchedSite();
  const stored = await eventually(async () => {
    const latest = await service.store.sites.get(site.id);
    expect(latest.outbox).toBeNull();
    return latest;
  });
  await service.store.sites.replace({
    ...withNotice(stored, testNotice(stored), service.clock()),
    revision: stored.revision + 1,
  });
  service.advance(0);
  await eventually(() => expect(receiver.events()).toEqual(['test']));
});

it('limits test alerts for an account', async () => {
  const { owner, site } = await watchedSite();
  const statuses = [];
  for (let count = 0; count < 11; count += 1)
    statuses.push((await owner.call('POST', `/sites/${site.id}/alerts/test`)).status);
  expect(statuses).toEqual([...Array(10).fill(202), 429]);
});

it("keeps a site's words as text in mail and chat", () => {
  const site = aSite('a.example');
  const message = 'saw <!channel> @everyone [here](https://other.example)\r\nBcc: other@example.com';
  const alert = anAlert(site, 0, { findings: [{ code: 'redirect', message, fix: 'Mend it.' }] });
  expect(
    JSON.parse(standard.request(undefined, messageOf(alert, site, 'https://us.example')).body).text,
  ).not.toMatch(/<|@everyone|\]\(/);
  expect(alertMail(alert, site, 'owner@example.com', 'https://us.example').text).not.toMatch(/^Bcc/m);
});
