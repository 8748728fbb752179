import { expect, it } from 'vitest';
import { DAY, MINUTE } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { publicNetworkFor } from '../support/named-sites.ts';
import { startOwnerSite, startOwnerSiteWithLogin, WITH_LOGIN } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';

const MARKED = /^B · Argon2id · [\d-]+ · sign-in verified$/;

async function verifiedSite(settings) {
  const [service, server] = await Promise.all([startService(settings), startOwnerSiteWithLogin()]);
  const owner = await service.owner();
  const site = await owner.add(server, WITH_LOGIN);
  expect(await service.badge(server.host)).toMatch(MARKED);
  const events = async () => (await owner.alerts(site)).map(({ event }) => event).toReversed();
  return { service, server, owner, site, events };
}

it('takes the badge and sends one alert when the login starts to accept any password', async () => {
  const { service, server, owner, site, events } = await verifiedSite();
  expect(await owner.get(`/sites/${site.id}`)).toMatchObject({
    signInVerified: true,
    latestCheck: { signIn: { verified: true, path: '/login' } },
  });
  server.accepts = () => true;
  expect((await service.nextScheduledCheck(site)).grade).toBe('F');
  await service.nextScheduledCheck(site);
  expect([await service.badge(server.host), await events()]).toEqual(['not confirmed', ['grade-dropped']]);
  await eventually(() => expect(service.printed.join()).toContain('The login accepts a wrong password.'));
});

it('drops the mark at once, and tells the owner after two checks and when it returns', async () => {
  const { service, server, site, events } = await verifiedSite();
  const { accepts } = server;
  server.accepts = () => false;
  await service.nextScheduledCheck(site);
  expect([await service.badge(server.host), await events()]).toEqual([
    expect.stringMatching(/^B · Argon2id · [\d-]+$/),
    [],
  ]);
  await service.nextScheduledCheck(site);
  server.accepts = accepts;
  await service.nextScheduledCheck(site);
  expect(await events()).toEqual(['sign-in-lost', 'sign-in-restored']);
  expect(await service.badge(server.host)).toMatch(MARKED);
});

it('holds no hashing slot while a login keeps it waiting', async () => {
  const { server, owner, site } = await verifiedSite({ HASHING_SLOTS: '1' });
  await new Promise((waiting) => {
    server.accepts = () => new Promise(() => waiting());
    owner.call('POST', `/sites/${site.id}/checks`);
  });
  await owner.latest(await owner.prove(await startOwnerSite()), { outcome: 'passed' });
  expect((await owner.get(`/sites/${site.id}`)).checkPending).toBe(true);
});

it('finishes a sign-in that takes more requests than an address may have in a minute', async () => {
  const server = await startOwnerSiteWithLogin();
  const network = await publicNetworkFor({ port: Number(new URL(server.url).port) });
  const owner = await (await startService({ ADDRESS_RATE_LIMIT: '10' }, { network })).owner();
  const site = await owner.add(Object.assign(server, { url: 'https://site.example' }), WITH_LOGIN);
  await owner.latest(site, { signIn: { verified: true } });
  expect(server.requests.length).toBeGreaterThan(15);
});

it('shows the public that sign-in was verified, and only the team where', async () => {
  const { service, server } = await verifiedSite();
  for (const path of [`/status/${server.host}`, '/directory', `/badge/${server.host}.json`]) {
    const page = await (await fetch(service.url + path)).text();
    expect(page).toMatch(/sign-in verified/i);
    expect(page).not.toContain('/login');
  }
});

it('lowers the grade for symbols only when the next check, brought forward, agrees', async () => {
  const { service, server, owner, site } = await verifiedSite();
  const { accepts } = server;
  const mangling = (typed, password) => typed.replace('+', ' ') === password;
  const codesWith = async (login) => {
    server.accepts = login;
    return (await service.nextScheduledCheck(site)).findings.map(({ code }) => code).slice(1);
  };
  expect(await codesWith(mangling)).toEqual(['sign-in-failed']);
  const { nextCheckAt, latestCheck } = await owner.get(`/sites/${site.id}`);
  expect(Date.parse(nextCheckAt) - Date.parse(latestCheck.checkedAt)).toBe(5 * MINUTE);
  expect(await codesWith(accepts)).toEqual([]);
  expect(await codesWith(mangling)).toEqual(['sign-in-failed']);
  expect(await codesWith(mangling)).toEqual(['sign-in-differs']);
});

it('sends no wrong password for a week after a lock-out, or until the owner asks', async () => {
  const { service, server, owner, site } = await verifiedSite();
  const { failure } = server;
  const wrongOnesIn = async (check) => {
    const before = server.tries.length;
    await check();
    return server.tries.slice(before).filter(({ accepted }) => !accepted).length;
  };
  const scheduled = () => service.nextScheduledCheck(site);
  const lockOut = async () => {
    server.failure = () => ({ status: 429, body: 'Account locked: too many login attempts.' });
    await scheduled();
    server.failure = failure;
  };

  await lockOut();
  expect([await wrongOnesIn(scheduled), await wrongOnesIn(scheduled)]).toEqual([0, 0]);
  expect((await owner.get(`/sites/${site.id}`)).latestCheck.findings.at(-1).message).toMatch(/locked us out/);
  service.advance(6 * DAY);
  await owner.latest(site, { signIn: { verified: true } });

  await lockOut();
  expect(await wrongOnesIn(scheduled)).toBe(0);
  await owner.call('POST', `/sites/${site.id}/checks`);
  await owner.latest(site, { signIn: { verified: true } });
  expect(await wrongOnesIn(scheduled)).toBe(1);
});

it('holds no hashing slot while it waits out a rate limit', async () => {
  const { server, owner, site } = await verifiedSite({ HASHING_SLOTS: '1' });
  await new Promise((waiting) => {
    server.store = () => waiting() ?? { status: 429, headers: { 'retry-after': '60' } };
    owner.call('POST', `/sites/${site.id}/checks`);
  });
  await owner.latest(await owner.prove(await startOwnerSite()), { outcome: 'passed' });
  expect((await owner.get(`/sites/${site.id}`)).checkPending).toBe(true);
});
