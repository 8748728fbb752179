import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { cuttableNetwork } from '../support/named-sites.ts';
import { STORAGE, startOwnerSite, startOwnerSites } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';

/** Sites that have answered a check, on a network that the test can cut. */
async function answering(count, settings = {}) {
  const network = cuttableNetwork();
  const service = await startService(settings, { network });
  const owner = await service.owner();
  const servers = await startOwnerSites(count, STORAGE.md5);
  const sites = await Promise.all(servers.map((server) => owner.add(server)));
  const stored = (some) => Promise.all(some.map(({ id }) => service.store.sites.get(id)));
  return {
    ...{ network, service, owner, servers, sites },
    cut(some) {
      for (const { port } of some) network.cut.add(port);
    },
    /** Lets time pass with only these sites due, and returns how often each has now been found unreachable. */
    async failuresAfter(ms, due) {
      const dueAt = service.clock() + ms;
      for (const site of sites) {
        await service.writer.change(site.id, (latest) => ({
          ...latest,
          dueAt: due.includes(site) ? dueAt : dueAt + DAY,
        }));
      }
      service.advance(ms);
      return eventually(async () => {
        const now = await stored(due);
        expect(now.filter((site) => site.lease || site.dueAt === dueAt)).toEqual([]);
        return now.map(({ failures }) => failures);
      });
    },
  };
}

it('blames no site while no connection opens, and each once they do', async () => {
  const { network, service, owner, servers, sites, cut, failuresAfter } = await answering(4);
  cut(servers);
  for (let round = 0; round < 4; round += 1) expect(await failuresAfter(HOUR, sites)).toEqual([0, 0, 0, 0]);
  expect(await service.metrics()).toMatch(/\{reason="network"\} 16\n[\s\S]*own_network_down 1/);
  for (const site of sites) expect(await owner.alerts(site)).toEqual([]);

  network.cut.delete(servers[1].port);
  expect(await failuresAfter(HOUR, [sites[0]])).toEqual([1]);
  expect(await service.metrics()).toContain('own_network_down 0');
});

it('puts off no check for more than one interval, and then confirms the outage as usual', async () => {
  const canary = await startOwnerSite();
  const { service, owner, servers, sites, cut, failuresAfter } = await answering(1, {
    CANARY_URL: canary.url,
  });
  cut([canary, ...servers]);
  expect(await failuresAfter(HOUR, sites)).toEqual([0]);
  expect(await failuresAfter(DAY - HOUR, sites)).toEqual([0]);
  for (const failures of [1, 2, 3]) expect(await failuresAfter(HOUR, sites)).toEqual([failures]);
  await eventually(async () =>
    expect(await owner.alerts(sites[0])).toMatchObject([{ event: 'unreachable' }]),
  );
  expect((await service.store.sites.get(sites[0].id)).ownership.misses).toBeNull();
});

it('takes a refusal as a sign that our network works', async () => {
  const { servers, sites, failuresAfter } = await answering(4);
  await Promise.all(servers.map((server) => server.close()));
  expect(await failuresAfter(HOUR, sites)).toEqual([1, 1, 1, 1]);
});

it('does not blame itself on the silence of two witnesses', async () => {
  const { servers, sites, cut, failuresAfter } = await answering(3);
  cut(servers);
  expect(await failuresAfter(HOUR, [sites[0]])).toEqual([1]);
});

it('asks no witness when a connection opened lately', async () => {
  const { servers, sites, cut, failuresAfter } = await answering(4);
  await failuresAfter(HOUR, [sites[1]]);
  cut(servers);
  expect(await failuresAfter(MINUTE / 20, [sites[0]])).toEqual([1]);
});

it('finds the few sites that answer among many on a dead host', async () => {
  const { servers, sites, cut, failuresAfter } = await answering(12);
  const inOrder = sites.toSorted((one, other) => one.id.localeCompare(other.id));
  const dead = inOrder.slice(0, 10);
  cut(dead.map((site) => servers[sites.indexOf(site)]));
  await failuresAfter(HOUR, dead);
  expect(await failuresAfter(2 * MINUTE, dead)).not.toContain(0);
});

it('believes a site that answers over a dead canary, and a live canary over silent sites', async () => {
  const canary = await startOwnerSite();
  const { network, servers, sites, cut, failuresAfter } = await answering(5, { CANARY_URL: canary.url });
  cut([canary, servers[0]]);
  expect(await failuresAfter(HOUR, [sites[0]])).toEqual([1]);
  cut(servers);
  network.cut.delete(canary.port);
  expect(await failuresAfter(HOUR, [sites[0]])).toEqual([2]);
});
