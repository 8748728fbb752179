import { describe, expect, it } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { afterSighting } from '../../src/sites/lapse.ts';
import { eventually } from '../support/eventually.ts';
import { publicNetworkFor } from '../support/named-sites.ts';
import { holdAnswers, startOwnerSite } from '../support/owner-site.ts';
import { aProvenSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

const prove = (owner, site) => owner.call('POST', `/sites/${site.id}/ownership`);

async function onLoopback() {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  return { service, server, owner: await service.owner(), rival: await service.owner('rival@example.com') };
}

async function inPublic(settings = {}, address = undefined) {
  const server = await startOwnerSite();
  const network = await publicNetworkFor(server, address);
  const service = await startService({ ALLOW_PRIVATE_TARGETS: 'false', ...settings }, { network });
  return {
    service,
    server,
    network,
    owner: await service.owner(),
    rival: await service.owner('rival@example.com'),
  };
}

describe('proving', () => {
  it.each([
    ['a byte-order mark', (token) => `\uFEFF${token}`],
    ['UTF-16', (token) => Buffer.from(`\uFEFF${token}\r\n`, 'utf16le')],
    ['other lines and spaces', (token) => `# ours\nother\n  ${token} \n`],
  ])('finds the token in a file with %s', async (_how, save) => {
    const { server, owner } = await onLoopback();
    const site = await owner.register(server.url);
    server.tokenFile = save(site.ownershipToken);
    expect((await prove(owner, site)).body).toMatchObject({ ownership: 'proven', ownershipMethod: 'http' });
  });

  it.each([
    [200, (token) => `<p>private words ${token}</p>`],
    [200, (token) => `${token}\n${'private words\n'.repeat(9000)}`],
    [404, (token) => `private words\n${token}`],
    [302, (token) => `private words\n${token}`],
  ])('tells of a %i with no proper token its status and no more', async (status, save) => {
    const { server, owner } = await onLoopback();
    const site = await owner.register(server.url);
    Object.assign(server, { tokenStatus: status, tokenFile: save(site.ownershipToken) });
    const answer = await prove(owner, site);
    expect(answer.status).toBe(422);
    expect(answer.body.detail).toContain(`status ${status}`);
    expect(answer.body.detail).not.toContain('private words');
    expect((await owner.call('POST', `/sites/${site.id}/checks`)).status).toBe(409);
    expect(server.posts).toEqual([]);
  });

  it('takes a TXT record, and then checks the site over TLS', async () => {
    const { service, owner } = await inPublic();
    const site = await owner.register('site.example');
    service.txt.set('_saltedhashed.site.example', ['v=other', site.ownershipToken]);
    expect((await prove(owner, site)).body.ownershipMethod).toBe('dns');
    await owner.latest(site, { outcome: 'passed' });
  });

  it('opens no socket for a name that resolves to a private address', async () => {
    const { network, owner } = await inPublic({}, '10.0.0.7');
    const { status, body } = await prove(owner, await owner.register('site.example'));
    expect([status, network.dialled]).toEqual([422, []]);
    expect(body.detail).toContain('not a public address');
  });

  it('limits look-ups at one public address, whoever asks, and leaves its checks their own share', async () => {
    const { server, owner, rival } = await inPublic({ ADDRESS_RATE_LIMIT: '10' });
    const site = await owner.register('site.example');
    server.tokenFile = site.ownershipToken;
    await prove(owner, site);
    const claim = await rival.register('site.example');
    const statuses = [];
    for (let count = 0; count < 10; count += 1) statuses.push((await prove(rival, claim)).status);
    expect(statuses).toEqual([...Array(9).fill(422), 429]);
    await owner.latest(site, { outcome: 'passed' });
  });
});

describe('staying true', () => {
  it('shrugs off one failed look-up, however often that happens', async () => {
    const { service, server, owner } = await onLoopback();
    const site = await owner.add(server);
    for (const tokenStatus of [404, 200, 404, 200, 404]) {
      server.tokenStatus = tokenStatus;
      await service.nextScheduledCheck(site);
    }
    expect(await service.badge(server.host)).toMatch(/^B /);
    expect(await owner.alerts(site)).toEqual([]);
  });

  it('ends the pass and the challenges when the token is gone for good, and says so once', async () => {
    const { service, server, owner } = await onLoopback();
    const site = await owner.add(server);
    server.tokenFile = '';
    for (let count = 0; count < 3; count += 1) await service.nextScheduledCheck(site);
    expect(await owner.get(`/sites/${site.id}`)).toMatchObject({
      ownership: 'lapsed',
      confirmed: false,
      nextCheckAt: null,
      checkPending: false,
    });
    expect(await service.badge(server.host)).toBe('not confirmed');
    expect((await owner.alerts(site)).map(({ event }) => event)).toEqual(['ownership-lapsed']);

    server.tokenFile = site.ownershipToken;
    expect((await prove(owner, site)).body).toMatchObject({ ownership: 'proven', confirmed: false });
    expect((await owner.settled(site)).confirmed).toBe(true);
  });

  it('lapses when the token cannot be looked for ten times over a week, and no sooner', () => {
    const after = (looks, days) => {
      let site = aProvenSite('a.example');
      for (let look = 0; look < looks; look += 1) {
        site = afterSighting(site, { kind: 'unclear' }, (look / (looks - 1)) * days * DAY, DAY);
      }
      return [site.ownership.state, site.outbox?.alerts[0].findings[0].code].join(' ').trim();
    };
    expect([after(10, 7), after(9, 30), after(50, 6.9)]).toEqual(['lapsed token-unseen', 'proven', 'proven']);
  });

  it('does not take an outage, or a burst of checks, for a lost token', async () => {
    const { service, server, owner } = await onLoopback();
    const site = await owner.add(server);
    server.tokenStatus = 503;
    for (let count = 0; count < 4; count += 1) await service.nextScheduledCheck(site);
    server.tokenStatus = 200;
    await owner.checkNow(site);
    server.tokenStatus = 404;
    for (let count = 0; count < 4; count += 1) await owner.checkNow(site);
    expect((await owner.get(`/sites/${site.id}`)).ownership).toBe('proven');
  });
});

describe('changing hands', () => {
  it("is blocked by no unproven claim, but by the former owner's token while that is there", async () => {
    const { service, server, owner, rival } = await onLoopback();
    const claim = await rival.register(server.url);
    const site = await owner.add(server);
    const [formerCheck] = await owner.history(site);

    server.tokenFile += `\n${claim.ownershipToken}`;
    expect((await prove(rival, claim)).body).toMatchObject({
      status: 422,
      detail: expect.stringContaining('still in place'),
    });
    expect(await service.badge(server.host)).toMatch(/^B /);

    Object.assign(server, { tokenFile: claim.ownershipToken, storage: () => 503 });
    expect((await prove(rival, claim)).status).toBe(200);
    expect(await service.badge(server.host)).toBe('not confirmed');
    await rival.latest(claim);
    expect(await rival.history(claim)).not.toContainEqual(formerCheck);
    expect((await owner.get(`/sites/${site.id}`)).ownership).toBe('lapsed');
    expect(await owner.alerts(site)).toMatchObject([
      { event: 'ownership-lapsed', findings: [{ code: 'taken-over' }] },
    ]);
  });

  it('keeps a host for its owner while their token cannot be looked for, unless they have paused it', async () => {
    const { service, server, owner, rival } = await inPublic();
    const site = await owner.add(Object.assign(server, { url: 'https://site.example' }));
    const claim = await rival.register('site.example');
    service.txt.set('_saltedhashed.site.example', [claim.ownershipToken]);
    server.tokenStatus = 403;
    expect((await prove(rival, claim)).body.detail).toContain('could not tell');

    await owner.call('PATCH', `/sites/${site.id}`, { paused: true });
    server.tokenStatus = 200;
    expect((await prove(rival, claim)).body.detail).toContain('still in place');
    server.tokenStatus = 403;
    expect((await prove(rival, claim)).body.ownership).toBe('proven');
  });

  it('never lets a proof over plain HTTP displace one over HTTPS', async () => {
    const { service, server, owner, rival } = await inPublic();
    const site = await owner.register('https://site.example');
    server.tokenFile = site.ownershipToken;
    expect((await prove(owner, site)).body.ownershipMethod).toBe('https');

    const claim = await rival.register('http://site.example');
    server.tokenFile = claim.ownershipToken;
    expect((await prove(rival, claim)).body.detail).toContain('plain HTTP cannot displace');
    service.txt.set('_saltedhashed.site.example', [claim.ownershipToken]);
    expect((await prove(rival, claim)).status).toBe(200);
    await rival.latest(claim, {
      outcome: 'failed',
      findings: expect.arrayContaining([expect.objectContaining({ code: 'plain-http' })]),
    });
  });
});

describe('suspending', () => {
  async function takeOver() {
    const world = await onLoopback();
    const site = await world.owner.add(world.server);
    const claim = await world.rival.register(world.server.url);
    Object.assign(world.server, { tokenFile: claim.ownershipToken, posts: [], looks: 0 });
    return { ...world, site, claim };
  }

  it('refuses a take-over when the host is suspended during its look-ups', async () => {
    const { service, server, rival, claim } = await takeOver();
    server.onLook = () => server.looks === 2 && service.suspensions.suspendHost(server.host);
    expect((await prove(rival, claim)).body.detail).toContain('suspended');
    expect(server.posts).toEqual([]);
  });

  it('suspends the new owner when the host is suspended between the two owners', async () => {
    const { service, server, rival, claim } = await takeOver();
    const { replace } = service.store.sites;
    service.store.sites.replace = async (site) => {
      if (site.id === claim.id && site.revision === 2) await service.suspensions.suspendHost(server.host);
      return replace(site);
    };
    expect((await prove(rival, claim)).body).toMatchObject({ suspended: true, checkPending: false });
    expect(server.posts).toEqual([]);
  });

  it('sends no password to a host whose suspension was stored and then cut short', async () => {
    const { service, server, owner, site } = await takeOver();
    await service.store.suspensions.add({ id: server.host, createdAt: 1 });
    await owner.checkNow(site);
    expect([(await owner.get(`/sites/${site.id}`)).suspended, server.posts]).toEqual([true, []]);
  });

  it('suspends a host whose site was deleted', async () => {
    const { service, server, owner, rival, site, claim } = await takeOver();
    await owner.call('DELETE', `/sites/${site.id}`);
    await service.suspensions.suspendHost(server.host);
    expect((await prove(rival, claim)).body.detail).toContain('suspended');
  });

  it('gives no pass back on restoring, until a check has earned one', async () => {
    const { service, server, owner } = await onLoopback();
    const site = await owner.add(server);
    await service.suspensions.suspendHost(server.host);
    const release = holdAnswers(server);
    await service.suspensions.restoreHost(server.host);
    expect(await owner.get(`/sites/${site.id}`)).toMatchObject({ suspended: false, confirmed: false });
    release();
    await eventually(async () => expect(await service.badge(server.host)).toMatch(/^B /));
  });
});
