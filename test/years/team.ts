import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { startSmtp } from '../support/smtp.ts';
import { COLLEAGUE, invite, join, mailsTo, startTeam, statusOf } from '../support/team.ts';

export function describeTeams(newDatabase) {
  const world = (settings) => startTeam({ ...newDatabase(), ...settings });

  describe('an invitation', () => {
    it('gives nothing until the address that it names accepts it, and works once', async () => {
      const { service, owner, site, here } = await world();
      const [colleague, stranger] = [
        await service.owner(COLLEAGUE),
        await service.owner('other@example.com'),
      ];
      const { status, body } = await invite(owner, site, ' Colleague@Example.com ');
      expect([status, body.email]).toEqual([201, COLLEAGUE]);
      await owner.call('POST', `${here}/alerts/test`);
      await service.lettersTried();
      expect(mailsTo(service, COLLEAGUE)).toEqual([
        expect.stringContaining('invites you to help manage shop.example'),
      ]);
      expect(await owner.alerts(site)).toMatchObject([{ recipient: 'owner@example.com' }]);
      expect([await statusOf(colleague, 'GET', here), (await colleague.get('/sites')).items]).toEqual([
        404,
        [],
      ]);
      expect((await colleague.get('/invitations')).items).toEqual([
        { ...body, host: 'shop.example', invitedBy: 'owner@example.com' },
      ]);

      const accept = (person) => statusOf(person, 'POST', `/invitations/${body.id}/accept`);
      expect([await accept(stranger), await accept(owner)]).toEqual([404, 404]);
      expect((await Promise.all([accept(colleague), accept(colleague)])).sort()).toEqual([200, 404]);
      expect((await colleague.get('/sites')).items).toMatchObject([{ id: site.id, role: 'member' }]);
      expect((await colleague.get(`${here}/members`)).items.map(({ email, role }) => [email, role])).toEqual([
        ['owner@example.com', 'owner'],
        [COLLEAGUE, 'member'],
      ]);
      expect((await invite(owner, site, COLLEAGUE)).status).toBe(409);
    });

    it('ends when it is withdrawn, declined, a week old or dated in the future', async () => {
      const { service, owner, site, here } = await world();
      const colleague = await service.owner(COLLEAGUE);
      const endings = [
        async (id) => expect(await statusOf(owner, 'DELETE', `${here}/invitations/${id}`)).toBe(204),
        async (id) => expect(await statusOf(colleague, 'DELETE', `/invitations/${id}`)).toBe(204),
        () => service.advance(7 * DAY),
        () => service.advance(-DAY),
      ];
      for (const end of endings) {
        const { id } = (await invite(owner, site, COLLEAGUE)).body;
        await end(id);
        expect(await statusOf(colleague, 'POST', `/invitations/${id}/accept`)).toBe(404);
        expect([
          (await colleague.get('/invitations')).items,
          (await owner.get(`${here}/invitations`)).items,
        ]).toEqual([[], []]);
      }
    });

    it('is answered alike for every address, and is no way around SIGN_UP', async () => {
      const { service, owner, site } = await world({ SIGN_UP: 'closed' });
      await Promise.all(['known', 'barred'].map((name) => service.owner(`${name}@example.com`)));
      await service.suspensions.setForAccount('barred@example.com', true);
      for (const name of ['known', 'barred', 'unknown']) {
        const email = `${name}@example.com`;
        const { status, body } = await invite(owner, site, email);
        expect([status, body]).toEqual([
          201,
          { id: expect.any(String), email, expiresAt: expect.any(String) },
        ]);
      }
      await service.lettersTried();
      expect(service.printed).toEqual([expect.stringContaining('Mail for known@example.com')]);
      expect(await service.accounts.admits('unknown@example.com')).toBe(false);
    });

    it('is limited for a site, an account and a mailbox', async () => {
      const { service, owner, site } = await world();
      const statuses = [];
      for (let tag = 0; tag < 31; tag++)
        statuses.push((await invite(owner, site, `one+${tag}@example.com`)).status);
      expect(statuses).toEqual([...Array(20).fill(201), ...Array(10).fill(409), 429]);
      await service.lettersTried();
      expect(service.printed).toHaveLength(5);
      // The flood has not kept a real colleague from inviting that mailbox.
      const other = await service.owner('other@example.com');
      await join(service, other, await other.register('other.example'), 'one@example.com');
    });
  });

  describe('a member', () => {
    it('manages the site, but not who has it, and cannot delete it', async () => {
      const { service, owner, site, here } = await world();
      const [member, second] = [
        await join(service, owner, site),
        await join(service, owner, site, 'second@example.com'),
      ];
      const open = (await invite(owner, site, 'third@example.com')).body;
      expect((await member.call('PATCH', here, { paused: true })).body.paused).toBe(true);
      expect(await member.get(`${here}/signing-secret`)).toEqual({ signingSecret: site.signingSecret });
      expect([
        await statusOf(member, 'POST', `${here}/invitations`, { email: 'friend@example.com' }),
        await statusOf(member, 'DELETE', `${here}/invitations/${open.id}`),
        await statusOf(member, 'DELETE', `${here}/members/${second.account.id}`),
        await statusOf(member, 'DELETE', `${here}/members/${owner.account.id}`),
        await statusOf(member, 'POST', `${here}/members/${member.account.id}/hand-over`),
        await statusOf(member, 'DELETE', here),
      ]).toEqual(Array(6).fill(403));
      expect(await statusOf(owner, 'DELETE', `${here}/members/${owner.account.id}`)).toBe(409);
    });

    it('sees shared sites and their own in one order, page after page', async () => {
      const { service, owner, site } = await world();
      const member = await join(service, owner, site);
      await member.register('own.example');
      await join(service, owner, await owner.register('last.example'));
      const first = await member.get('/sites?limit=2');
      const second = await member.get(`/sites?limit=2&cursor=${first.next}`);
      expect([...first.items, ...second.items].map(({ host }) => host)).toEqual([
        'shop.example',
        'own.example',
        'last.example',
      ]);
      expect(second.next).toBeNull();
    });

    it("gets each alert once, whatever another's mailbox does, and none after leaving", async () => {
      const busy = new Set();
      const smtp = await startSmtp({
        onRcptTo: ({ address }, _session, done) =>
          done(busy.has(address) ? Object.assign(new Error('full'), { responseCode: 452 }) : undefined),
      });
      const { service, owner } = await world({ SMTP_URL: smtp.url });
      const server = await startOwnerSite();
      const site = await owner.add(server);
      await join(service, owner, site);
      const leaver = await join(service, owner, site, 'leaver@example.com');
      await service.lettersTried();
      busy.add('leaver@example.com');
      const alertsTo = (email) =>
        smtp.mails
          .filter(({ to, subject }) => to.includes(email) && subject.includes(': '))
          .map(({ subject }) => subject.split(': ')[1]);

      for (const storage of [STORAGE.md5, STORAGE.modest]) {
        server.storage = storage;
        await owner.checkNow(site);
      }
      const both = ['grade dropped from B to F', 'recovered from grade F to B'];
      await eventually(() =>
        expect([alertsTo('owner@example.com'), alertsTo(COLLEAGUE)]).toEqual([both, both]),
      );
      expect(await statusOf(leaver, 'DELETE', `/sites/${site.id}/members/${leaver.account.id}`)).toBe(204);
      await eventually(async () => {
        service.advance(5000);
        const given = (await owner.alerts(site)).filter(({ state }) => state === 'failed');
        expect(given).toMatchObject(Array(2).fill({ lastError: 'Its recipient has left the site.' }));
      });
      expect([alertsTo('leaver@example.com'), alertsTo(COLLEAGUE)]).toEqual([[], both]);
    });

    it('loses access at once, even for a request that is still being sent', async () => {
      const { service, owner, site, here } = await world();
      const member = await join(service, owner, site);
      const { managed } = service.sites;
      const admitted = new Promise((resolve) => {
        service.sites.managed = (...args) => managed.apply(service.sites, args).finally(resolve);
      });
      const slow = request(`${service.url}/api/v1${here}`, {
        method: 'PATCH',
        headers: { authorization: `Bearer ${member.token}`, 'content-type': 'application/json' },
      });
      slow.write('{"paused":');
      await admitted;

      expect(await statusOf(owner, 'DELETE', `${here}/members/${member.account.id}`)).toBe(204);
      const [answer] = await once(slow.end('true}'), 'response');
      expect([answer.resume().statusCode, (await owner.get(here)).paused]).toEqual([404, false]);
      expect([
        await statusOf(member, 'GET', `${here}/signing-secret`),
        (await member.get('/sites')).items,
      ]).toEqual([404, []]);
    });

    it("leaves no trace on a site when their account is deleted, and a member's suspension leaves the site alone", async () => {
      const { service, owner, site } = await world();
      const member = await join(service, owner, site);
      const other = await owner.register('other.example');
      await invite(owner, other, COLLEAGUE);
      expect(await service.suspensions.setForAccount(COLLEAGUE, true)).toBe(0);
      await service.accounts.remove(member.account);
      for (const { id } of [site, other]) {
        expect(await service.store.sites.get(id)).toMatchObject({
          memberIds: [],
          invitations: [],
          suspended: false,
        });
      }
    });
  });

  describe('handing a site over', () => {
    it('swaps the roles, tells both, and keeps the pass, the history and the secret', async () => {
      const { service, owner } = await world();
      const server = await startOwnerSite();
      const site = await owner.add(server);
      const here = `/sites/${site.id}`;
      const heir = await join(service, owner, site);
      const { body } = await owner.call('POST', `${here}/members/${heir.account.id}/hand-over`);
      expect([body.role, (await heir.get(here)).role]).toEqual(['member', 'owner']);
      for (const email of ['owner@example.com', COLLEAGUE]) {
        await eventually(() =>
          expect(mailsTo(service, email).join()).toContain(`has handed the site to ${COLLEAGUE}`),
        );
      }
      expect(await statusOf(owner, 'DELETE', here)).toBe(403);

      await service.accounts.remove(owner.account);
      expect([await service.badge(server.host), await heir.history(site)]).toEqual([
        expect.stringMatching(/^B /),
        [body.latestCheck],
      ]);
      expect(await heir.get(`${here}/signing-secret`)).toEqual({ signingSecret: site.signingSecret });
    });

    it('is refused for a stranger, and for a member who cannot hold the site', async () => {
      const { service, owner, site, here } = await world({ MAX_SITES_PER_ACCOUNT: '2' });
      const handTo = async ({ account }) =>
        (await owner.call('POST', `${here}/members/${account.id}/hand-over`)).body.detail;
      expect(await handTo(await service.owner('stranger@example.com'))).toContain('no such member');
      const heir = await join(service, owner, site);
      await heir.register('shop.example');
      expect(await handTo(heir)).toContain('must first delete their own https://shop.example');
      await heir.register('second.example');
      expect(await handTo(heir)).toContain('they own 2 already');
      await service.suspensions.setForAccount(COLLEAGUE, true);
      expect(await handTo(heir)).toContain('suspended');
      expect((await owner.get(here)).role).toBe('owner');
    });
  });
}
