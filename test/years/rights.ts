import { describe, expect, it, vi } from 'vitest';
import { eventually } from '../support/eventually.ts';
import { startOwnerSite } from '../support/owner-site.ts';
import {
  accept,
  COLLEAGUE,
  changeAddress,
  handOver,
  invite,
  join,
  justBefore,
  removeMember,
  startTeam,
  statusOf,
} from '../support/team.ts';
import { askForLink, visitor } from '../support/visitor.ts';

export function describeRights(newDatabase) {
  const world = () => startTeam(newDatabase());

  describe('a right that ends just before the write that needs it', () => {
    it('does not let the former owner delete a site that was handed over', async () => {
      const { service, owner, site, here } = await world();
      const heir = await join(service, owner, site);
      justBefore(service.store.sites, 'remove', () => handOver(owner, site, heir));
      expect([await statusOf(owner, 'DELETE', here), (await heir.get(here)).role]).toEqual([403, 'owner']);
    });

    it("does not take a site that was handed over along with the former owner's account", async () => {
      const { service, owner, site } = await world();
      const heir = await join(service, owner, site);
      const stored = await service.store.sites.get(site.id);
      justBefore(service.store.sites, 'remove', () =>
        service.teams.handOver(stored, owner.account, heir.account.id),
      );
      await service.accounts.remove(owner.account);
      expect(await service.store.sites.get(site.id)).toMatchObject({
        accountId: heir.account.id,
        memberIds: [],
      });
    });

    it.each([
      ['PATCH', '', { alertWebhookUrl: 'https://hooks.example/mine' }],
      ['POST', '/signing-secret'],
      ['POST', '/alerts/test'],
      ['POST', '/checks'],
      ['POST', '/ownership'],
    ])('refuses %s /sites/:id%s to a member who was removed', async (method, path, body) => {
      const { service, owner } = await world();
      const site = await owner.add(await startOwnerSite());
      const member = await join(service, owner, site);
      await eventually(async () => expect((await service.store.sites.get(site.id)).outbox).toBeNull());
      justBefore(service.store.sites, 'replace', () => removeMember(owner, site, member));
      expect(await statusOf(member, method, `/sites/${site.id}${path}`, body)).toBe(404);
    });

    it('refuses a token that was revoked while its request was arriving', async () => {
      const { service, owner, here } = await world();
      justBefore(service.sites, 'managed', () =>
        service.credentials.revokeAll('api-token', owner.account.id),
      );
      expect(await statusOf(owner, 'PATCH', here, { paused: true })).toBe(401);
    });

    it('opens no session for an address that the account has just left', async () => {
      const { service, owner } = await world();
      const browser = visitor(service.url);
      const token = await askForLink(service, browser, owner.account.email);
      justBefore(service.store.credentials, 'insert', () => changeAddress(service, owner, 'new@example.com'));
      await browser.post('/sign-in/confirm', { token });
      expect(await service.credentials.list('session', owner.account.id)).toEqual([]);
    });

    it('suspends a site that is handed to an account as that is suspended', async () => {
      const { service, owner, site, here } = await world();
      const heir = await join(service, owner, site);
      justBefore(service.store.sites, 'replace', () => service.suspensions.setForAccount(COLLEAGUE, true));
      await handOver(owner, site, heir);
      expect((await owner.get(here)).suspended).toBe(true);
    });
  });

  describe('a removed member', () => {
    it('is left no invitation that was repeated while they accepted the first', async () => {
      const { service, owner, site, here } = await world();
      const member = await service.owner(COLLEAGUE);
      const first = (await invite(owner, site, COLLEAGUE)).body;
      justBefore(service.store.sites, 'replace', () => accept(member, first));
      expect((await invite(owner, site, COLLEAGUE)).status).toBe(409);
      expect((await owner.get(`${here}/invitations`)).items).toEqual([]);
    });

    it('is left no invitation to an address that they moved to', async () => {
      const { service, owner, site } = await world();
      const member = await join(service, owner, site);
      const spare = (await invite(owner, site, 'spare@example.com')).body;
      await changeAddress(service, member, 'spare@example.com');
      await removeMember(owner, site, member);
      expect((await accept(member, spare)).status).toBe(404);
    });
  });

  describe('an account that is being deleted', () => {
    it('leaves no site that was added meanwhile', async () => {
      const { service, owner } = await world();
      justBefore(service.store.sites, 'insert', () => service.accounts.remove(owner.account));
      const status = await statusOf(owner, 'POST', '/sites', { baseUrl: 'late.example', endpointPath: '/x' });
      expect([status, await service.store.sites.list({ limit: 5 })]).toEqual([401, []]);
    });

    it('joins no site by an invitation that is accepted meanwhile', async () => {
      const { service, owner, site } = await world();
      const guest = await service.owner(COLLEAGUE);
      await service.accounts.remove(guest.account);
      const { id } = (await invite(owner, site, COLLEAGUE)).body;
      await service.web.invitations.accept(guest.account, id).catch(() => {});
      expect((await service.store.sites.get(site.id)).memberIds).toEqual([]);
    });

    it('is shut at once, and a worker finishes a deletion that was cut short', async () => {
      const { service, owner } = await world();
      vi.spyOn(service.store.sites, 'remove').mockRejectedValueOnce(new Error('killed'));
      await expect(service.accounts.remove(owner.account)).rejects.toThrow('killed');
      expect(await statusOf(owner, 'GET', '/account')).toBe(401);
      service.advance(0);
      await eventually(async () => expect(await service.store.bulk.isEmpty()).toBe(true));
    });
  });

  describe("a member who moves a site to another of the owner's addresses", () => {
    it('is answered as for any address, and the other site is untouched', async () => {
      const { service, owner, site, here } = await world();
      const member = await join(service, owner, site);
      const server = await startOwnerSite();
      const other = await owner.add(server);
      expect(await statusOf(owner, 'PATCH', here, { baseUrl: server.url })).toBe(409);
      expect(await statusOf(member, 'PATCH', here, { baseUrl: server.url })).toBe(200);
      server.tokenFile += `\n${site.ownershipToken}`;
      expect((await member.call('POST', `${here}/ownership`)).body.detail).toContain('Another account has');
      expect((await owner.get(`/sites/${other.id}`)).confirmed).toBe(true);
    });
  });
}
