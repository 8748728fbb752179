import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { HOUR } from '../../src/duration.ts';
import { alertMail, alertWebhookBody } from '../../src/monitor/alerts/messages.ts';
import { testNotice } from '../../src/sites/notices.ts';
import { withNotice } from '../../src/sites/state.ts';
import { eventually } from '../support/eventually.ts';
import { STORAGE, startOwnerSite, startReceiver } from '../support/owner-site.ts';
import { anAlert, aSite } from '../support/records.ts';
import { startService } from '../support/service.ts';
import { startSmtp } from '../support/smtp.ts';

async function watchedSite() {
  const [smtp, receiver, server] = await Promise.all([startSmtp(), startReceiver(), startOwnerSite()]);
  const service = await startService({ SMTP_URL: smtp.url });
  const owner = await service.owner();
  const site = await owner.add(server, { alertWebhookUrl: receiver.url });
  const change = (storage) => {
    server.storage = storage;
    return owner.checkNow(site);
  };
  const states = async (channel) => (await owner.alerts(site)).filter((alert) => alert.channel === channel);
  return { smtp, receiver, server, service, owner, site, change, states };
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
  expect(smtp.mails[0].text).toContain(`[fast-hash] ${finding.message}`);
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
  const { smtp, receiver, owner, change, states } = await watchedSite();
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
  service.time.ahead += HOUR;
  await eventually(async () =>
    expect(await states('email')).toMatchObject([{ event: 'unproven', state: 'delivered' }]),
  );
  expect(smtp.mails).toHaveLength(1);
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
  expect(JSON.parse(alertWebhookBody(alert, site, 'https://us.example')).text).not.toMatch(
    /<|@everyone|\]\(/,
  );
  expect(alertMail(alert, site, 'owner@example.com', 'https://us.example').text).not.toMatch(/^Bcc/m);
});
