import { expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/duration.ts';
import { recorded } from '../../src/monitor/checks/recording.ts';
import { timeOfId } from '../../src/store/records.ts';
import { upgraded } from '../../src/store/upgrade.ts';
import { aCheck, aPassingSite, aProvenSite, aReport } from '../support/records.ts';
import { startService } from '../support/service.ts';
import { signedIn } from '../support/visitor.ts';

const HOST = 'shop.example';
const noonOf = (day) => Date.UTC(2031, 2, day, 12);

/** A proven site on 1 March 2031. The test plays the worker, so that weeks take no time. */
async function world() {
  const service = await startService({}, { role: 'web', time: { ahead: noonOf(1) - Date.now() } });
  const owner = await service.owner();
  const sealedSigningSecret = await service.vault.seal('secret');
  const site = aProvenSite(HOST, { accountId: owner.account.id, sealedSigningSecret });
  await service.store.sites.insert(site);
  const goTo = (day, later = 0) => service.advance(noonOf(day) + later - service.clock());
  const page = async (host = HOST) => (await fetch(`${service.url}/status/${host}`)).text();
  return {
    service,
    site,
    goTo,
    page,
    set: (changes) => owner.call('PATCH', `/sites/${site.id}`, changes),
    async check(day, grade = 'A', later = 0) {
      goTo(day, later);
      const result = { report: aReport(grade), memory: {}, requested: false, checkedAt: noonOf(day) + later };
      await service.writer.change(site.id, (latest) => recorded(latest, result, DAY));
    },
    /** The history in the words that need no hovering, newest first. */
    async lines(host) {
      const [list = ''] = /<dl class="spells".+?<\/dl>/s.exec(await page(host)) ?? [];
      const text = list.replaceAll('</dt>', ':').replace(/<[^>]+>/g, '');
      return text.match(/\S.*/g) ?? [];
    },
  };
}

it('draws no gap for a missed check, since the pass stood', async () => {
  const { check, lines, page } = await world();
  await check(1);
  await check(2, 'unreachable');
  await check(3);
  expect(await page()).not.toMatch(/not confirmed/i);
  expect(await lines()).toEqual(['1 Mar 2031 to 3 Mar 2031: Passed with A']);
});

it('draws a pause that outlasts the pass as a gap, and says what a gap means', async () => {
  const { check, set, goTo, lines, page } = await world();
  await check(1);
  goTo(2);
  await set({ paused: true });
  goTo(7);
  await set({ paused: false });
  await check(7, 'B');
  await check(8, 'B');
  expect(await lines()).toEqual([
    '8 Mar 2031: Passed with B',
    '7 Mar 2031: Not confirmed for part of the day',
    '3 Mar 2031 to 6 Mar 2031: Not confirmed',
    '2 Mar 2031: Not confirmed for part of the day',
    '1 Mar 2031: Passed with A',
  ]);
  expect(await page()).toMatch(/failed a check.+3 days\s+without one.+paused or hidden/s);
});

it('shows the same page, byte for byte, whatever made a gap and at whatever hour', async () => {
  const causes = {
    failing: async ({ check }) => {
      for (const day of [2, 3]) await check(day);
      for (const day of [4, 5]) await check(day, 'F', HOUR);
    },
    down: async ({ check }) => {
      for (const day of [2, 3, 4, 5]) await check(day, 'unreachable');
    },
    'never checked': async () => {},
    ...Object.fromEntries(
      [
        ['paused', true],
        ['published', false],
      ].map(([setting, value]) => [
        setting,
        async ({ check, goTo, set }) => {
          await check(3);
          for (const [index, now] of [value, !value, value].entries()) {
            goTo(4, index * 7 * MINUTE);
            await set({ [setting]: now });
          }
          goTo(6, -5 * HOUR);
          await set({ [setting]: !value });
        },
      ]),
    ),
  };
  const pages = [];
  for (const cause of Object.values(causes)) {
    const one = await world();
    await one.check(1);
    await cause(one);
    await one.check(6);
    expect(await one.lines()).toContain('5 Mar 2031: Not confirmed');
    pages.push(await one.page());
  }
  expect(pages).toEqual(pages.map(() => pages[0]));
});

it('shows no pass for a day on which the site passed while hidden', async () => {
  const { check, set, lines } = await world();
  await set({ published: false });
  for (const day of [1, 2, 3]) await check(day);
  await set({ published: true });
  expect(await lines()).toEqual(['3 Mar 2031: Passed with A']);
});

it('gives a day the lowest grade that it had, and takes a change of grade for no gap', async () => {
  const { check, lines } = await world();
  await check(1, 'A+');
  await check(2, 'B');
  await check(2, 'A+', HOUR);
  await check(3, 'A+');
  expect(await lines()).toEqual([
    '3 Mar 2031: Passed with A+',
    '2 Mar 2031: Passed with B',
    '1 Mar 2031: Passed with A+',
  ]);
});

it('covers the last 45 days, with a gap that began before them', async () => {
  const { check, lines } = await world();
  await check(1);
  for (const day of [61, 62]) await check(day);
  expect(await lines()).toEqual([
    '1 May 2031: Passed with A',
    '30 Apr 2031: Not confirmed for part of the day',
    '18 Mar 2031 to 29 Apr 2031: Not confirmed',
  ]);
});

it('keeps a record of bounded size, however often the badge changes', async () => {
  const { service, site, check, goTo, set } = await world();
  await check(1);
  for (let press = 1; press <= 220; press += 1) {
    goTo(1, press * MINUTE);
    await set({ published: press % 2 === 0 });
  }
  expect((await service.store.sites.get(site.id)).periods).toHaveLength(100);
});

it.each([
  [
    'a suspension',
    async ({ service }) => {
      await service.suspensions.suspendHost(HOST);
      await service.suspensions.restoreHost(HOST);
    },
  ],
  ['a new endpoint', ({ set }) => set({ endpointPath: '/new' })],
])('starts again after %s', async (_what, change) => {
  const one = await world();
  await one.check(1);
  await change(one);
  await one.check(3);
  expect(await one.lines()).toEqual(['3 Mar 2031: Passed with A']);
});

it('starts again at a new address, as the form and the API say', async () => {
  const { service, site, check, set, lines } = await world();
  const { html } = await (await signedIn(service)).get(`/sites/${site.id}/settings`);
  const openApi = await (await fetch(`${service.url}/api/openapi.json`)).text();
  for (const text of [html, openApi]) expect(/public history starts again/.test(text)).toBe(true);

  await check(1);
  await set({ baseUrl: 'new.example' });
  await service.writer.change(site.id, (latest) => ({ ...latest, ownership: site.ownership }));
  await check(3);
  expect(await lines('new.example')).toEqual(['3 Mar 2031: Passed with A']);
});

it('carries on from the checks that schema 2 showed', async () => {
  const { service, check, goTo, lines, site } = await world();
  const grades = { 1: 'A+', 2: 'A', 3: 'unreachable', 4: 'A', 5: 'F', 7: 'A' };
  const checks = Object.entries(grades).map(([day, grade]) => aCheck(site.id, noonOf(day), grade));
  await service.store.bulk.write('checks', checks);
  const stored = { ...site, pass: aPassingSite(HOST, noonOf(7)).pass, reminders: undefined };
  const times = { publicAfter: timeOfId(checks[0].id), lastIdTime: timeOfId(checks.at(-1).id) };
  const old = { ...stored, ...times, shown: stored.pass };
  goTo(7, HOUR);
  await service.writer.change(site.id, () => upgraded('sites', old, { from: 2, checkIntervalMs: DAY }));
  await check(8);
  expect(await lines()).toEqual([
    '8 Mar 2031: Passed with A',
    '7 Mar 2031: Not confirmed for part of the day',
    '6 Mar 2031: Not confirmed',
    '5 Mar 2031: Not confirmed for part of the day',
    '2 Mar 2031 to 4 Mar 2031: Passed with A',
  ]);
});
