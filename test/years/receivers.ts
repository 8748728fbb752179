import { describe, expect, it } from 'vitest';
import { DAY, HOUR, SECOND } from '../../src/duration.ts';
import { testNotice } from '../../src/sites/notices.ts';
import { withNotice } from '../../src/sites/state.ts';
import { eventually } from '../support/eventually.ts';
import { startReceiver } from '../support/owner-site.ts';
import { anAlert } from '../support/records.ts';
import { startSmtp } from '../support/smtp.ts';
import { join, justBefore, OWNER, startTeam } from '../support/team.ts';

const raise = (service, site, event) =>
  service.writer.change(site.id, (latest) =>
    withNotice(latest, { ...testNotice(latest), event, title: event }, service.clock()),
  );

export function describeReceivers(newDatabase) {
  describe('a webhook that asks for a day of quiet', () => {
    async function world() {
      const [team, old, next] = await Promise.all([
        startTeam(newDatabase()),
        startReceiver(),
        startReceiver(),
      ]);
      const { owner, site, here } = team;
      const use = ({ url }) => owner.call('PATCH', here, { alertWebhookUrl: url });
      await use(Object.assign(old, { status: 429, headers: { 'retry-after': '86400' } }));
      const waiting = (count) =>
        eventually(async () => {
          const alerts = (await owner.alerts(site)).filter(({ channel }) => channel === 'webhook');
          expect(alerts).toMatchObject(
            Array(count).fill({ state: 'pending', lastError: expect.any(String) }),
          );
        });
      return { ...team, old, next, use, waiting };
    }

    it('gets it though its URL is saved again, and does not hold up a new URL', async () => {
      const { service, site, old, next, use, waiting } = await world();
      await raise(service, site, 'grade-dropped');
      await waiting(1);
      await use(old);
      await raise(service, site, 'recovered');
      await waiting(2);
      await use(next);
      await eventually(() => expect(next.events()).toEqual(['grade-dropped', 'recovered']));
      expect(old.calls).toHaveLength(1);
    });

    it('does not hold up a URL that was saved while it was answering', async () => {
      const { service, site, next, use } = await world();
      const { update } = service.store.alerts;
      service.store.alerts.update = async (alert, changes) => {
        if (changes.waitAsked) await use(next);
        return update(alert, changes);
      };
      await raise(service, site, 'grade-dropped');
      await eventually(() => expect(next.events()).toEqual(['grade-dropped']));
    });

    it('does not hold up a new URL when the process dies as that is saved', async () => {
      const { service, site, next, use, waiting } = await world();
      await raise(service, site, 'grade-dropped');
      await waiting(1);
      justBefore(service.writer, 'fileOutbox', () => Promise.reject(new Error('killed')));
      await use(next);
      await eventually(() => expect(next.events()).toEqual(['grade-dropped']));
    });
  });

  describe('mailboxes that hang', () => {
    it.each([1, 9])('hold up no other when there are %i, however many sites write to them', async (count) => {
      let hanging = false;
      const smtp = await startSmtp({
        onRcptTo: ({ address }, _session, done) => (hanging && address.startsWith('slow')) || done(),
      });
      const { service, owner, site } = await startTeam({ ...newDatabase(), SMTP_URL: smtp.url });
      for (let index = 0; index < count; index += 1)
        await join(service, owner, site, `slow${index}@example.com`);
      const slow = await service.owner('slow0@example.com');
      await service.lettersTried();
      hanging = true;
      for (let index = 0; index < 9; index += 1)
        await raise(service, await slow.register(`s${index}.example`), 'unproven');
      for (const event of ['grade-dropped', 'recovered']) await raise(service, site, event);
      await eventually(() => {
        service.advance(SECOND);
        expect(smtp.mails.filter(({ to }) => to[0] === OWNER).map(({ subject }) => subject)).toEqual([
          '[SaltedHashed] grade-dropped',
          '[SaltedHashed] recovered',
        ]);
      });
    });
  });

  it('lets no alert overtake an earlier one, however many others lie between them', async () => {
    const [{ service, owner, site, here }, receiver] = await Promise.all([
      startTeam(newDatabase()),
      startReceiver(),
    ]);
    await owner.call('PATCH', here, { alertWebhookUrl: receiver.url });
    const stored = await service.store.sites.get(site.id);
    const now = service.clock();
    await service.store.bulk.write('alerts', [
      anAlert(stored, now - HOUR, { event: 'grade-dropped', dueAt: now + DAY, attempts: 1 }),
      ...Array.from({ length: 120 }, (_, index) =>
        anAlert(stored, now - 200 + index, { state: 'delivered', dueAt: null, settledAt: now }),
      ),
    ]);
    await raise(service, site, 'recovered');
    await eventually(() => expect(receiver.events()).not.toEqual([]));
    expect(receiver.events()[0]).toBe('grade-dropped');
  });
}
