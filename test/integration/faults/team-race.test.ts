import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { readConfig } from '../../../src/config/config.ts';
import { buildCore } from '../../../src/service/core.ts';
import { openStorage } from '../../../src/service/storage.ts';
import { apiClient } from '../../support/api-client.ts';
import { serve } from '../../support/serve.ts';
import { accept, handOver, invite, removeMember, storedText } from '../../support/team.ts';
import { visitor } from '../../support/visitor.ts';
import { bothStores } from '../stores.ts';

const { MongoDB } = bothStores();

/** Each round starts with an owner, two members and an invited guest. */
const [OWNER, HEIR, MEMBER, GUEST] = [0, 1, 2, 3];

const deleteSite = (who) => (people, site) => people[who].call('DELETE', `/sites/${site.id}`);
const deleteAccount = (who) => (people) =>
  people[who].browser.post('/account/delete', { email: people[who].account.email });
const addSite = (who) => (people) =>
  people[who].call('POST', '/sites', { baseUrl: 'late.example', endpointPath: '/x' });

const MOVES = {
  handOver: (people, site) => handOver(people[OWNER], site, people[HEIR]),
  handOn: (people, site) => handOver(people[HEIR], site, people[MEMBER]),
  inviteAgain: (people, site) => invite(people[OWNER], site, people[GUEST].account.email),
  accept: (people, site) => accept(people[GUEST], site.invitation),
  removeHeir: (people, site) => removeMember(people[OWNER], site, people[HEIR]),
  removeGuest: (people, site) => removeMember(people[OWNER], site, people[GUEST]),
  leave: (people, site) => removeMember(people[MEMBER], site, people[MEMBER]),
  ownerDeletesSite: deleteSite(OWNER),
  ownerAdds: addSite(OWNER),
  heirAdds: addSite(HEIR),
  ownerGoes: deleteAccount(OWNER),
  heirGoes: deleteAccount(HEIR),
  guestGoes: deleteAccount(GUEST),
};

/** Every round holds one pair that is known to collide, and up to three other moves. */
const PAIRS = [
  ['handOver', 'ownerDeletesSite'],
  ['handOver', 'ownerGoes'],
  ['handOver', 'heirGoes'],
  ['accept', 'inviteAgain'],
  ['accept', 'guestGoes'],
  ['ownerAdds', 'ownerGoes'],
];
const ROUNDS = fc.sample(
  fc.record({
    others: fc.shuffledSubarray(Object.keys(MOVES), { maxLength: 3 }),
    delays: fc.array(fc.nat(8), { minLength: 5, maxLength: 5 }),
  }),
  { seed: 23, numRuns: 60 },
);

it('leaves every site one owner who exists, and nobody who was removed a way in', async () => {
  const env = MongoDB();
  const urls = (await Promise.all([serve(env), serve(env)])).map(({ url }) => url);
  const config = readConfig(env);
  const core = buildCore(config, await openStorage(config));
  const { store, accounts, credentials } = core;
  onTestFinished(store.close);

  /** The same person, as a client of each of the two processes. */
  async function person(email) {
    const account = await accounts.ensure(email);
    const token = await credentials.issueApiToken(account.id, 'race');
    const session = await credentials.issue('session', account.id, 'race');
    return Promise.all(
      urls.map(async (url) => {
        const browser = visitor(url);
        browser.cookies.set('saltedhashed-session', session);
        await browser.get('/account/delete');
        return { ...apiClient(url, token), account, browser };
      }),
    );
  }

  const succeeded = new Set();
  for (const [round, { others, delays }] of ROUNDS.entries()) {
    const both = await Promise.all([0, 1, 2, 3].map((who) => person(`p${who}.${round}@example.com`)));
    const sides = [0, 1].map((side) => both.map((clients) => clients[side]));
    const [people] = sides;
    const site = await people[OWNER].register('shop.example');
    for (const who of [HEIR, MEMBER, GUEST]) {
      site.invitation = (await invite(people[OWNER], site, people[who].account.email)).body;
      if (who !== GUEST) await accept(people[who], site.invitation);
    }

    const names = [...new Set([...PAIRS[round % PAIRS.length], ...others])];
    const statuses = await Promise.all(
      names.map(async (name, index) => {
        await sleep(delays[index]);
        return (await MOVES[name](sides[index % 2], site)).status;
      }),
    );
    const story = `round ${round}: ${names.map((name, index) => `${name} ${statuses[index]}`).join(', ')}`;
    const done = names.filter((_, index) => statuses[index] < 400);
    for (const name of done) succeeded.add(name);
    expect(Math.max(...statuses), story).toBeLessThan(500);

    for (const { accountId, memberIds } of await store.sites.list({
      after: site.id.slice(0, 12),
      limit: 9,
    })) {
      expect(memberIds, story).not.toContain(accountId);
      for (const id of [accountId, ...memberIds]) expect(await store.accounts.get(id), story).toBeDefined();
    }
    const kept = await store.sites.get(site.id);
    if (done.includes('handOver') && !done.includes('heirGoes')) expect(kept, story).toBeDefined();

    const owner = people.find(({ account }) => account.id === kept?.accountId);
    for (const member of people.filter(({ account }) => kept?.memberIds.includes(account.id))) {
      expect((await removeMember(owner, site, member)).status, story).toBe(204);
      expect((await member.get('/invitations')).items, story).toEqual([]);
      expect((await member.call('GET', `/sites/${site.id}`)).status, story).toBe(404);
    }
    if (done.includes('heirGoes')) expect(await storedText(core), story).not.toContain(`p${HEIR}.${round}@`);
  }
  expect([...succeeded]).toEqual(expect.arrayContaining(PAIRS.flat()));
});
