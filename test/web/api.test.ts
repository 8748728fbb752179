import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { startOwnerSite } from '../support/owner-site.ts';
import { aCheck } from '../support/records.ts';
import { startService } from '../support/service.ts';

async function anOwner(settings) {
  const service = await startService(settings);
  return { service, owner: await service.owner() };
}

describe('sites', () => {
  it('adds, reads, changes and deletes one', async () => {
    const { owner } = await anOwner();
    const { signingSecret, ...site } = await owner.register(' Shop.Example/ ');
    expect(signingSecret).toMatch(/^whsec_/);
    expect(site).toMatchObject({
      baseUrl: 'https://shop.example',
      ownership: 'unproven',
      published: true,
      paused: false,
      latestCheck: null,
      alertWebhookUrl: null,
    });
    expect(await owner.get('/sites')).toEqual({ items: [site], next: null });

    const path = `/sites/${site.id}`;
    const changes = {
      published: false,
      paused: true,
      endpointPath: '/x',
      alertWebhookUrl: 'https://hooks.example/a?b=c',
    };
    expect((await owner.call('PATCH', path, changes)).body).toEqual({ ...site, ...changes });
    expect((await owner.call('PATCH', path, { alertWebhookUrl: null })).body).toEqual({
      ...site,
      ...changes,
      alertWebhookUrl: null,
    });
    expect((await owner.call('DELETE', path)).status).toBe(204);
    expect((await owner.call('GET', path)).status).toBe(404);
  });

  it('holds an account to its number of sites, even when they arrive together', async () => {
    const { owner } = await anOwner({ MAX_SITES_PER_ACCOUNT: '3' });
    const add = (index) => owner.call('POST', '/sites', { baseUrl: `s${index}.example`, endpointPath: '/x' });
    const statuses = (await Promise.all([1, 2, 3, 4, 5, 6].map(add))).map(({ status }) => status);
    expect(statuses.sort()).toEqual([201, 201, 201, 422, 422, 422]);
  });

  it('pages through history, newest first', async () => {
    const { service, owner } = await anOwner();
    const site = await owner.register('shop.example');
    const checks = [1, 2, 3, 4].map((minutes) => aCheck(site.id, Date.now() + minutes));
    await service.store.bulk.write('checks', checks);
    const first = await owner.get(`/sites/${site.id}/checks?limit=2`);
    const second = await owner.get(`/sites/${site.id}/checks?limit=2&cursor=${first.next}`);
    expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(
      checks.map(({ id }) => id).reverse(),
    );
    expect(second.next).toBeNull();
  });

  it('signs with a rotated secret from the next check on', async () => {
    const [{ owner }, server] = await Promise.all([anOwner(), startOwnerSite()]);
    const site = await owner.add(server);
    const rotated = (await owner.call('POST', `/sites/${site.id}/signing-secret`)).body;
    expect(await owner.get(`/sites/${site.id}/signing-secret`)).toEqual(rotated);
    await owner.checkNow(site);
    const { body, headers } = server.posts.at(-1);
    expect(new Webhook(rotated.signingSecret).verify(body, headers)).toHaveProperty('password');
    expect(rotated.signingSecret).not.toBe(site.signingSecret);
  });
});

describe('errors', () => {
  it('are problem details that name the field', async () => {
    const { owner } = await anOwner({ ALLOW_PRIVATE_TARGETS: 'false' });
    const path = `/sites/${(await owner.register('shop.example')).id}`;
    const cases = [
      ['POST', '/sites', { baseUrl: 'a.example' }, 400, 'endpointPath'],
      ['POST', '/sites', { baseUrl: { $ne: null }, endpointPath: '/x' }, 400, 'baseUrl'],
      ['POST', '/sites', { baseUrl: 'a.example', endpointPath: '//b.example' }, 400, 'endpointPath'],
      ['POST', '/sites', { baseUrl: 'localhost', endpointPath: '/x' }, 422, 'baseUrl'],
      ['POST', '/sites', { baseUrl: 'SHOP.example', endpointPath: '/x' }, 409, 'baseUrl'],
      ['POST', '/sites', undefined, 400, undefined],
      ['POST', '/sites', { baseUrl: 'x'.repeat(20_000) }, 413, undefined],
      ['PATCH', path, { paused: 'no' }, 400, 'paused'],
      ['PATCH', path, { pasued: true }, 400, 'pasued'],
      ['PATCH', path, { alertWebhookUrl: 'http://localhost/hook' }, 422, 'alertWebhookUrl'],
      ['GET', `${path}/checks?limit=0`, undefined, 400, 'limit'],
      ['GET', `${path}/checks?cursor=x`, undefined, 400, 'cursor'],
      ['GET', '/sites/%E0', undefined, 400, undefined],
      ['GET', '/nothing', undefined, 404, undefined],
    ];
    for (const [method, url, body, status, field] of cases) {
      const answer = await owner.call(method, url, body);
      expect([answer.status, answer.body.status, answer.body.field], answer.body.detail).toEqual([
        status,
        status,
        field,
      ]);
      expect(answer.headers.get('content-type')).toContain('application/problem+json');
    }
  });

  it('explain a body that is not JSON', async () => {
    const { service, owner } = await anOwner();
    const answer = await fetch(`${service.url}/api/v1/sites`, {
      method: 'POST',
      headers: { authorization: `Bearer ${owner.token}` },
      body: '{"baseUrl":',
    });
    expect(await answer.json()).toMatchObject({ status: 400, detail: 'The body is not valid JSON.' });
  });

  it('take no session or sign-in link for a token', async () => {
    const { service, owner } = await anOwner();
    for (const kind of ['session', 'sign-in-link']) {
      const secret = await service.credentials.issue(kind, owner.account.id, '');
      const answer = await fetch(`${service.url}/api/v1/sites`, {
        headers: { authorization: `Bearer ${secret}` },
      });
      expect([answer.status, answer.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    }
  });
});

describe('the limit on writes', () => {
  const write = async ({ url }, client) =>
    (await fetch(`${url}/api/v1/sites`, { method: 'POST', headers: { 'x-forwarded-for': client } })).status;

  it('ignores forwarded addresses by default, spares reads, and lifts after a minute', async () => {
    const service = await startService({ RATE_LIMIT: '2' });
    expect([
      await write(service, '192.0.2.1'),
      await write(service, '192.0.2.2'),
      await write(service, '192.0.2.3'),
    ]).toEqual([401, 401, 429]);
    for (const path of ['/', '/badge/a.example.svg', '/status/a.example'])
      expect((await fetch(service.url + path)).status).toBe(200);
    service.time.ahead += 60_000;
    expect(await write(service, '192.0.2.1')).toBe(401);
  });

  it("counts a trusted proxy's clients apart, whatever they claim before it", async () => {
    const service = await startService({ RATE_LIMIT: '1', TRUST_PROXY: '1' });
    expect([
      await write(service, '192.0.2.1'),
      await write(service, '192.0.2.2'),
      await write(service, '192.0.2.9, 192.0.2.1'),
    ]).toEqual([401, 401, 429]);
  });
});

it('describes every API route, in the OpenAPI document and on the reference page', async () => {
  const service = await startService({ BASE_URL: 'https://us.example/api' });
  const { paths, servers } = await (await fetch(`${service.url}/api/api/openapi.json`)).json();
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const served = service.routes
    .filter(({ method, url }) => method !== 'HEAD' && url.startsWith('/api/v1'))
    .map(({ method, url }) => `${method} ${url.replace(/:(\w+)/g, '{$1}')}`);
  expect(described.sort()).toEqual(served.sort());
  expect(described).toContain('POST /api/v1/sites/{id}/ownership');
  expect(servers).toEqual([{ url: 'https://us.example/api' }]);
  const page = await (await fetch(`${service.url}/docs/api`)).text();
  expect(Object.keys(paths).filter((path) => !page.includes(path))).toEqual([]);
  expect(page).not.toContain('undefined');
});

it('keeps metrics behind their token, and names no site or person in them', async () => {
  const [{ service, owner }, server] = await Promise.all([
    anOwner({ METRICS_TOKEN: 'for-the-scraper' }),
    startOwnerSite(),
  ]);
  const site = await owner.add(server);
  const scrape = (token) =>
    fetch(`${service.url}/metrics`, { headers: { authorization: `Bearer ${token}` } });
  expect((await scrape(owner.token)).status).toBe(401);
  const text = await (await scrape('for-the-scraper')).text();
  for (const name of [
    'checks_total{outcome="failed"} 0',
    'schedule_lag_seconds 0',
    'hash_queue 0',
    'alert_backlog 0',
  ])
    expect(text).toContain(`saltedhashed_${name}`);
  for (const secret of [server.host, site.id, 'owner@']) expect(text).not.toContain(secret);
});

it('with no token, gives the series on outcomes and alerts only to a direct request from nearby', async () => {
  const { app } = await startService({ TRUST_PROXY: '1' });
  const told = async (remoteAddress, headers) => {
    const { body } = await app.inject({ url: '/metrics', remoteAddress, headers });
    expect(body).toContain('saltedhashed_schedule_lag_seconds 0');
    return /saltedhashed_(checks_total|checks_postponed|alert_)/.test(body);
  };
  for (const address of ['127.0.0.1', '::1', '10.1.2.3', '::ffff:192.168.0.9', 'fd00::7'])
    expect(await told(address), address).toBe(true);
  for (const address of ['203.0.113.9', '::ffff:203.0.113.9', '2001:db8::1'])
    expect(await told(address), address).toBe(false);
  for (const name of [
    'x-forwarded-for',
    'x-forwarded-proto',
    'forwarded',
    'x-real-ip',
    'cf-connecting-ip',
    'via',
  ])
    expect(await told('127.0.0.1', { [name]: '127.0.0.1' }), name).toBe(false);
});

it('serves a check with its titles, tests and sign-in, and one that was stored without them', async () => {
  const { service, owner } = await anOwner();
  const site = await owner.register('shop.example');
  const findings = [{ code: 'low-cost', message: 'Too quick.', fix: 'Slow it.' }];
  const signIn = { verified: true, path: '/login' };
  const [old, recent] = [1, 2].map((time) => ({ ...aCheck(site.id, Date.now() + time), findings }));
  await service.store.bulk.write('checks', [old, { ...recent, tests: { cost: 'failed' }, signIn }]);
  const titled = [{ ...findings[0], title: 'The hash is too quick to compute' }];
  expect(await owner.history(site)).toMatchObject([
    {
      findings: titled,
      signIn,
      tests: [{ id: 'cost', title: expect.stringContaining('cost'), result: 'failed' }],
    },
    { findings: titled, signIn: null, tests: [] },
  ]);
});
