import { Webhook } from 'standardwebhooks';
import { describe, expect, it, vi } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { STORAGE, startOwnerSite, startReceiver } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';
import { COLLEAGUE, join, mailsTo, OWNER, statusOf, storedText } from '../support/team.ts';

export function describeSilence(newDatabase) {
  async function world(storage, settings) {
    const [service, server, receiver] = await Promise.all([
      startService({ ...newDatabase(), ...settings }),
      startOwnerSite(storage),
      startReceiver(),
    ]);
    const owner = await service.owner();
    const site = await owner.add(server, { alertWebhookUrl: receiver.url });
    const member = await join(service, owner, site);
    const alertsOf = async (wanted) => (await owner.alerts(site)).filter(({ event }) => event === wanted);
    const mailed = (words) =>
      [OWNER, COLLEAGUE].map((to) => mailsTo(service, to).filter((mail) => mail.includes(words)).length);
    /** Moves the clock, and waits until the worker has done what came due. */
    async function pass(ms) {
      service.advance(ms);
      await eventually(async () => {
        const { remindAt, dueAt, lease } = await service.store.sites.get(site.id);
        const due = [remindAt, dueAt].filter((at) => typeof at === 'number' && at <= service.clock());
        expect([due, lease]).toEqual([[], null]);
      });
    }
    return {
      service,
      server,
      receiver,
      owner,
      member,
      site,
      here: `/sites/${site.id}`,
      alertsOf,
      mailed,
      pass,
    };
  }

  describe('a new address', () => {
    it('that is not proven within an interval is reported to the team, once', async () => {
      const { owner, here, receiver, alertsOf, mailed, pass } = await world();
      await owner.call('PATCH', here, { baseUrl: 'moved.example' });
      await pass(DAY - HOUR);
      expect(await alertsOf('address-unproven')).toEqual([]);
      await pass(HOUR);
      await pass(8 * DAY);
      expect(await alertsOf('address-unproven')).toHaveLength(3);
      await eventually(() =>
        expect([mailed('has not been proven'), receiver.events()]).toEqual([[1, 1], ['address-unproven']]),
      );
    });

    it('that is proven in time is not', async () => {
      const { owner, site, here, pass } = await world();
      const next = Object.assign(await startOwnerSite(), { tokenFile: site.ownershipToken });
      await owner.call('PATCH', here, { baseUrl: next.url });
      await owner.call('POST', `${here}/ownership`);
      await pass(2 * DAY);
      expect(await owner.alerts(site)).toEqual([]);
    });
  });

  describe('a deleted site', () => {
    it('is reported to the team and the webhook, even if the process dies, and then leaves nothing', async () => {
      const { service, server, receiver, owner, site, here, mailed } = await world();
      await service.lettersTried();
      vi.spyOn(service.store.alerts, 'add').mockRejectedValueOnce(new Error('killed'));
      expect(await statusOf(owner, 'DELETE', here)).toBe(204);
      await eventually(() =>
        expect([mailed('the site was deleted'), receiver.events()]).toEqual([[1, 1], ['deleted']]),
      );
      const [{ body, headers }] = receiver.calls;
      expect(new Webhook(site.signingSecret).verify(body, headers).site.id).toBe(site.id);
      await eventually(async () => {
        expect(await storedText(service)).not.toMatch(new RegExp(`${server.host}|"sealed":"`));
        expect(await service.store.sites.withOutbox(1)).toEqual([]);
      });
    });

    it("is reported to the members when it goes with its owner's account", async () => {
      const { service, owner, mailed } = await world();
      await service.accounts.remove(owner.account);
      await eventually(() => expect(mailed('deleted their account')).toEqual([0, 1]));
    });
  });

  it("tells the owner of a member's change to the address or the webhook, or of a pause", async () => {
    const { owner, member, here, receiver, alertsOf } = await world();
    await owner.call('PATCH', here, { alertWebhookUrl: `${receiver.url}/2` });
    for (const changes of [
      { alertWebhookUrl: `${receiver.url}/2`, published: false },
      { alertWebhookUrl: `${receiver.url}/private` },
      { alertWebhookFormat: 'ntfy' },
      { alertWebhookUrl: null, paused: true },
      { baseUrl: 'moved.example' },
    ])
      await member.call('PATCH', here, changes);
    const alerts = (await alertsOf('changed-by-member')).toReversed();
    expect(alerts.map(({ title, recipient }) => [recipient, title.split(`: ${COLLEAGUE} `)[1]])).toEqual(
      [
        'changed the webhook',
        'changed the webhook',
        'removed the webhook, and paused the checks',
        'changed the address to https://moved.example',
      ].map((words) => [OWNER, words]),
    );
  });

  describe('a site that stays broken', () => {
    it.each([
      ['failed', STORAGE.md5, '24h'],
      ['failed', STORAGE.md5, '90d'],
      ['unreachable', STORAGE.down, '24h'],
      ['unproven', STORAGE.opaque, '24h'],
    ])('as %s is brought up weekly, until it is mended (%#)', async (outcome, storage, CHECK_INTERVAL) => {
      const { server, owner, site, alertsOf, pass } = await world(storage, { CHECK_INTERVAL });
      const counts = [];
      for (const days of [6, 2, 6, 2]) {
        await pass(days * DAY);
        counts.push((await alertsOf('reminder')).length);
      }
      expect(counts).toEqual([0, 3, 3, 6]);
      expect((await alertsOf('reminder'))[0].title).toContain(
        `still ${outcome.replace('failed', 'failing')}`,
      );
      server.storage = STORAGE.modest;
      await owner.checkNow(site);
      await pass(8 * DAY);
      expect(await alertsOf('reminder')).toHaveLength(6);
    });

    it.each([{ reminders: false }, { paused: true }])('is not brought up with %j', async (changes) => {
      const { owner, here, alertsOf, pass } = await world(STORAGE.md5);
      expect((await owner.call('PATCH', here, changes)).body).toMatchObject(changes);
      await pass(8 * DAY);
      expect(await alertsOf('reminder')).toEqual([]);
    });

    it('is brought up a week after the clock went back', async () => {
      const { service, server, owner, site, alertsOf, pass } = await world();
      await pass(100 * DAY);
      server.storage = STORAGE.md5;
      await owner.checkNow(site);
      service.advance(-100 * DAY);
      await eventually(async () =>
        expect((await service.store.sites.get(site.id)).remindAt).toBeLessThan(service.clock() + 8 * DAY),
      );
      await pass(8 * DAY);
      expect(await alertsOf('reminder')).toHaveLength(3);
    });
  });
}
