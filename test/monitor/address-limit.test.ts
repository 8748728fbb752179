import { expect, it } from 'vitest';
import { MINUTE } from '../../src/duration.ts';
import { AddressLimit } from '../../src/service/address-limit.ts';
import { publicNetworkFor } from '../support/named-sites.ts';
import { POSTS_IN_A_CHECK, STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';

async function limitOf(requests) {
  const service = await startService({}, { role: 'web' });
  const limit = new AddressLimit('test', requests, service.quota);
  const admits = (allowance, machine = 'machine') =>
    allowance.admit(machine).then(
      () => true,
      () => false,
    );
  /** How many of these pieces of work get in. */
  async function admitted(accounts, usualRequests = 1) {
    let count = 0;
    for (const account of accounts) count += await admits(limit.allowance(account, usualRequests));
    return count;
  }
  return { service, limit, admits, admitted };
}

it('lets one account have the whole limit, and another its share all the same', async () => {
  const { service, admitted } = await limitOf(30);
  expect(await admitted(Array(40).fill('greedy'))).toBe(30);
  expect(await admitted(Array(9).fill('modest'))).toBe(3);
  service.advance(MINUTE);
  expect(await admitted(['greedy'])).toBe(1);
});

it('bounds what many accounts can send together', async () => {
  const { admitted } = await limitOf(10);
  expect(await admitted(Array.from({ length: 30 }, (_, index) => `account${index}`))).toBe(20);
});

it('counts every request of a long check, and refuses none once it has begun', async () => {
  const { limit, admits, admitted } = await limitOf(30);
  const check = limit.allowance('account', 8);
  expect(await admits(check)).toBe(true);
  check.begin();
  for (let request = 1; request < 25; request += 1) await admits(check);
  expect(await admitted(Array(9).fill('account'))).toBe(5);
  for (let request = 25; request < 56; request += 1) expect(await admits(check)).toBe(true);
});

it("puts off a check as a whole, blames nobody, and still checks a neighbour's site", async () => {
  const server = await startOwnerSite(STORAGE.md5);
  const service = await startService(
    { ADDRESS_RATE_LIMIT: '10' },
    { network: await publicNetworkFor(server) },
  );
  const [greedy, modest] = [await service.owner('greedy@example.com'), await service.owner()];
  const site = await greedy.add(Object.assign(server, { url: 'http://greedy.example' }));
  for (let count = 0; count < 3; count += 1) await greedy.checkNow(site);
  expect(server.posts).toHaveLength(POSTS_IN_A_CHECK);
  expect(await greedy.history(site)).toHaveLength(1);
  expect(await service.metrics()).toContain('postponed_total{reason="address"} 3');

  await modest.add(Object.assign(server, { url: 'http://modest.example' }));
  expect(server.posts).toHaveLength(2 * POSTS_IN_A_CHECK);
});
