import { expect, it } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { holdAnswers, STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';

async function passingSite(settings, options) {
  const [service, server] = await Promise.all([startService(settings, options), startOwnerSite()]);
  const owner = await service.owner();
  return { service, server, owner, site: await owner.add(server) };
}

const alertsBecome = (owner, site, expected) =>
  eventually(async () => expect((await owner.alerts(site)).toReversed()).toMatchObject(expected));

it('does not revive a pass when the interval is lengthened', async () => {
  const { service, server } = await passingSite({ CHECK_INTERVAL: '1h' });
  await service.stop();
  const later = await startService(
    { ...service.env, CHECK_INTERVAL: '30d' },
    { role: 'web', time: { ahead: 3 * HOUR } },
  );
  expect(await later.badge(server.host)).toBe('not confirmed');
  expect(await (await fetch(`${later.url}/directory`)).text()).not.toContain(server.host);
});

it('leaves a pass three of the new intervals when the interval is shortened', async () => {
  const { service, server, site } = await passingSite({ CHECK_INTERVAL: '30d' });
  await service.stop();
  server.storage = STORAGE.hanging;
  const later = await startService({ ...service.env, CHECK_INTERVAL: '1h' }, { time: { ahead: DAY } });
  const owner = await later.owner();
  await eventually(async () => {
    const { confirmedUntil } = await owner.get(`/sites/${site.id}`);
    expect(Math.round((Date.parse(confirmedUntil) - later.clock()) / HOUR)).toBe(3);
  });
});

it.each([
  ['no check ends', {}, /did not get to check/],
  ['the site is paused', { paused: true }, /paused/],
])(
  'tells the owner once when a pass runs out because %s, and when it is back',
  async (_why, changes, words) => {
    const { service, server, owner, site } = await passingSite();
    await owner.call('PATCH', `/sites/${site.id}`, changes);
    const release = holdAnswers(server);
    service.advance(3 * DAY);
    const findings = [{ title: 'No check renewed the pass in time', message: expect.stringMatching(words) }];
    await alertsBecome(owner, site, [{ event: 'pass-expired', state: 'delivered', findings }]);
    release();
    await owner.call('PATCH', `/sites/${site.id}`, { paused: false });
    await alertsBecome(owner, site, [{ event: 'pass-expired' }, { event: 'recovered' }]);
  },
);

it('shows no pass from a clock that was ahead, and earns a new one at once and without an alert', async () => {
  const { service, server, owner, site } = await passingSite({}, { time: { ahead: HOUR } });
  const release = holdAnswers(server);
  service.advance(-HOUR);
  expect(await service.badge(server.host)).toBe('not confirmed');
  release();
  await eventually(async () => expect(await service.badge(server.host)).toMatch(/^B /));
  expect(await owner.alerts(site)).toEqual([]);
  await eventually(async () => expect((await owner.history(site))[0]).toEqual(await owner.latest(site)));
});
