import { describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.ts';
import { eventually } from '../support/eventually.ts';
import { publicNetworkFor } from '../support/named-sites.ts';
import { STORAGE, startOwnerSite, startOwnerSites } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';

const move = (owner, site, baseUrl) => owner.call('PATCH', `/sites/${site.id}`, { baseUrl });
const prove = (owner, site) => owner.call('POST', `/sites/${site.id}/ownership`);

export function describeMoving(newDatabase) {
  async function world() {
    const [service, [old, next]] = await Promise.all([startService(newDatabase()), startOwnerSites(2)]);
    const owner = await service.owner();
    return { service, old, next, owner, site: await owner.add(old) };
  }

  describe("changing a site's address", () => {
    it('keeps the history and the secret, and the new origin needs its own proof and pass', async () => {
      const { service, old, next, owner, site } = await world();
      const web = await startService(service.env, { role: 'web' });
      await web.web.board.poll();
      const [first] = await owner.history(site);
      expect((await move(owner, site, next.url)).body).toMatchObject({
        host: next.host,
        ownership: 'unproven',
        confirmed: false,
        latestCheck: null,
      });
      expect([await service.badge(old.host), await service.badge(next.host)]).toEqual(
        Array(2).fill('not confirmed'),
      );
      await web.web.board.poll();
      expect(await web.badge(old.host)).toBe('not confirmed');
      expect([(await prove(owner, site)).status, next.posts]).toEqual([422, []]);

      next.tokenFile = site.ownershipToken;
      next.storage = STORAGE.md5;
      await prove(owner, site);
      const second = await owner.latest(site, { grade: 'F' });
      expect(await owner.history(site)).toEqual([second, first]);
      expect(await owner.alerts(site)).toMatchObject([{ event: 'grade-dropped' }]);
      expect(await owner.get(`/sites/${site.id}/signing-secret`)).toEqual({
        signingSecret: site.signingSecret,
      });
      next.storage = STORAGE.modest;
      await owner.checkNow(site);
      const { history } = await service.web.publicRecord.statusOf(next.host);
      expect(history.filter(({ gap }) => gap)).toEqual([]);
    });

    it('does not let a proof of the old address count for the new one', async () => {
      const { old, next, owner, site } = await world();
      await owner.settled(site);
      old.onLook = () => move(owner, site, next.url);
      expect((await prove(owner, site)).status).toBe(409);
      expect([(await owner.get(`/sites/${site.id}`)).ownership, next.posts]).toEqual(['unproven', []]);
    });

    it('changes nothing for its own address, a bad one, another of its sites, or while suspended', async () => {
      const { service, old, next, owner, site } = await world();
      await owner.register(next.url);
      const statuses = [];
      for (const address of [`${old.url}/`, 'shop.example/path', '', next.url])
        statuses.push((await move(owner, site, address)).status);
      expect([statuses, await service.badge(old.host)]).toEqual([
        [200, 400, 400, 409],
        expect.stringMatching(/^B /),
      ]);
      await service.suspensions.suspendHost(old.host);
      expect((await move(owner, site, 'elsewhere.example')).status).toBe(403);
    });

    it('goes from http to https with no word of another account, and visitors to www are offered the site', async () => {
      const server = await startOwnerSite();
      const service = await startService(
        { ...newDatabase(), ALLOW_PRIVATE_TARGETS: 'false' },
        { network: await publicNetworkFor(server) },
      );
      const owner = await service.owner();
      const page = async (host) => (await fetch(`${service.url}/status/${host}`)).text();
      const site = await owner.add(Object.assign(server, { url: 'http://site.example' }));
      expect(await page('www.site.example')).not.toContain('Did you mean');

      await move(owner, site, 'https://site.example');
      await prove(owner, site);
      await owner.latest(site, { outcome: 'passed' });
      expect((await owner.alerts(site)).map(({ event }) => event)).toEqual(['recovered']);
      expect(await page('www.site.example')).toMatch(/Did you mean.+href="\/status\/site.example"/s);

      const again = await owner
        .prove(Object.assign(server, { url: 'http://site.example' }))
        .catch((error) => error);
      expect(again.message).toContain('Your site https://site.example has already proven this host');
    });
  });

  describe('releasing a host', () => {
    it('takes the proof, tells the owner, and frees the host though the old token is still served', async () => {
      const { service, old, owner, site } = await world();
      await owner.settled(site);
      const heir = await service.owner('heir@example.com');
      const claim = await heir.register(old.url);
      old.tokenFile += `\n${claim.ownershipToken}`;
      expect((await prove(heir, claim)).body.detail).toContain('ask them to invite you');

      const release = () => runCli(['release', old.url], { env: service.env });
      expect(await release()).toMatchObject({
        code: 0,
        stdout: `Released ${old.host} from owner@example.com.\n`,
      });
      await eventually(async () => expect(await service.badge(old.host)).toBe('not confirmed'));
      await eventually(() => expect(service.printed.join()).toContain('[released]'));
      expect(await release()).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('nothing to release'),
      });
      expect([(await prove(owner, site)).status, (await prove(heir, claim)).status]).toEqual([422, 200]);
      expect(await owner.history(site)).toHaveLength(1);
    });
  });
}
