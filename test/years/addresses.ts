import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually.ts';
import { anAlert } from '../support/records.ts';
import { startSmtp } from '../support/smtp.ts';
import {
  accept,
  COLLEAGUE,
  changeAddress,
  handOver,
  invite,
  join,
  OWNER,
  removeMember,
  startTeam,
  storedText,
} from '../support/team.ts';
import { signedIn, visitor } from '../support/visitor.ts';

const NEW = 'new@example.com';

export function describeAddresses(newDatabase) {
  const allSent = (service) =>
    eventually(async () =>
      expect([await service.store.sites.withOutbox(1), await service.store.alerts.backlog()]).toEqual([
        [],
        0,
      ]),
    );

  describe('a deleted account', () => {
    it('leaves none of its addresses, even on a site that it had left', async () => {
      const { service, owner, site, here } = await startTeam(newDatabase());
      const heir = await join(service, owner, site);
      await handOver(owner, site, heir);
      await invite(heir, await heir.register('other.example'), OWNER);
      await allSent(service);
      await changeAddress(service, owner, NEW);
      await owner.call('PATCH', here, { paused: true });
      await removeMember(heir, site, owner);
      await service.accounts.remove({ ...owner.account, email: NEW });
      expect(await storedText(service)).not.toMatch(/owner@|new@/);
      expect((await heir.alerts(site)).at(-1).title).toBe(
        `shop.example: a deleted account has handed the site to ${COLLEAGUE}`,
      );
    });

    it('leaves neither address when the two that an alert names go at once', async () => {
      const { service, owner, site } = await startTeam(newDatabase());
      const [heir, last] = [await join(service, owner, site), await join(service, owner, site, NEW)];
      await handOver(owner, site, heir);
      await handOver(heir, site, last);
      await Promise.all([owner, heir].map(({ account }) => service.accounts.remove(account)));
      expect(await storedText(service)).not.toMatch(/owner@|colleague@/);
    });

    it('leaves no mail waiting for it', async () => {
      const smtp = Object.assign(await startSmtp(), { mode: 'refuse' });
      const { service, owner, site, here } = await startTeam({ ...newDatabase(), SMTP_URL: smtp.url });
      const member = await join(service, owner, site);
      const browser = visitor(service.url);
      await browser.get('/sign-in');
      await browser.post('/sign-in', { email: COLLEAGUE });
      await member.call('POST', '/account/email', { email: NEW });
      await owner.call('POST', `${here}/alerts/test`);
      await service.accounts.remove(member.account);
      expect(await storedText(service)).not.toMatch(/colleague@|new@|"sealed":"/);
      expect(await service.store.alerts.backlog()).toBe(1);
    });
  });

  describe('a changed address', () => {
    it('is not named for mail that schema 2 delivered, which did not keep its address', async () => {
      const { service, owner, site } = await startTeam(newDatabase());
      const stored = await service.store.sites.get(site.id);
      await service.store.alerts.add(anAlert(stored, service.clock(), { state: 'delivered', dueAt: null }));
      await changeAddress(service, owner, NEW);
      expect(await owner.alerts(site)).toMatchObject([{ recipient: OWNER }]);
    });

    it('is not named for mail that went to the old one', async () => {
      const { service, owner, site, here } = await startTeam(newDatabase());
      await join(service, owner, site);
      await owner.call('POST', `${here}/alerts/test`);
      await allSent(service);
      await changeAddress(service, owner, NEW);
      await owner.call('POST', `${here}/alerts/test`);
      expect((await owner.alerts(site)).map(({ recipient }) => recipient).sort()).toEqual([
        COLLEAGUE,
        COLLEAGUE,
        NEW,
        OWNER,
      ]);
      expect((await (await signedIn(service, NEW)).get(`${here}/settings`)).html).toContain(`to ${OWNER}`);
    });

    it('keeps its open invitations, and neither the inviter nor the old mailbox gains by that', async () => {
      const { service, owner, site, here } = await startTeam(newDatabase());
      const guest = await service.owner(COLLEAGUE);
      const invitation = (await invite(owner, site, COLLEAGUE)).body;
      await changeAddress(service, guest, NEW);
      expect((await guest.get('/invitations')).items).toMatchObject([{ id: invitation.id }]);
      expect([(await guest.get('/sites')).items, (await owner.get(`${here}/invitations`)).items]).toEqual([
        [],
        [invitation],
      ]);
      expect((await accept(await service.owner(COLLEAGUE), invitation)).status).toBe(404);
      expect((await accept(guest, invitation)).status).toBe(200);
    });
  });
}
