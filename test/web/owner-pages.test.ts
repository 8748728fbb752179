import { expect, it } from 'vitest';
import { costMeter } from '../../src/web/pages/cost-meter.ts';
import { apiClient } from '../support/api-client.ts';
import { eventually } from '../support/eventually.ts';
import { startOwnerSite } from '../support/owner-site.ts';
import { aCheck, aReport } from '../support/records.ts';
import { startService } from '../support/service.ts';
import { signedIn } from '../support/visitor.ts';

const MARKUP = '"><img src=x>';
const AS_TEXT = '&quot;&gt;&lt;img src=x&gt;';

async function world() {
  const [service, server] = await Promise.all([startService(), startOwnerSite()]);
  const owner = await service.owner();
  const site = await owner.add(server);
  return { service, server, owner, site, here: `/sites/${site.id}`, browser: await signedIn(service) };
}

it('keeps what was typed, as text, with the error beside its field', async () => {
  const { browser, here } = await world();
  const forms = [
    ['/sites', { baseUrl: MARKUP, endpointPath: '/kept' }, 'baseUrl'],
    [`${here}/settings`, { endpointPath: MARKUP }, 'endpointPath'],
    [`${here}/endpoint`, { endpointPath: MARKUP }, 'endpointPath'],
    [`${here}/settings`, { alertWebhookUrl: MARKUP }, 'alertWebhookUrl'],
    ['/account/tokens', { name: MARKUP.repeat(9) }, 'name'],
    ['/account/delete', { email: MARKUP }, 'email'],
  ];
  for (const [path, fields, field] of forms) {
    const { status, html } = await browser.post(path, fields);
    expect([status, html.includes(MARKUP)], path).toEqual([400, false]);
    expect(html).toMatch(
      new RegExp(
        `id="${field}"[^>]+value="${AS_TEXT}[^>]+aria-invalid="true"[^>]*>\\s*<p class="error" id="${field}-error">`,
      ),
    );
  }
});

it('shows what a site wrote as text, under a policy that allows no inline script', async () => {
  const { service, browser, site, here } = await world();
  const check = {
    ...aCheck(site.id, Date.now()),
    algorithm: MARKUP,
    parameters: { [MARKUP]: MARKUP },
    findings: [{ code: MARKUP, message: MARKUP, fix: MARKUP }],
  };
  await service.writer.change(site.id, (stored) => ({
    ...stored,
    latestCheck: check,
    outbox: { checks: [check], alerts: [] },
  }));
  for (const path of [here, `${here}/checks`, '/dashboard']) {
    const { html, headers } = await browser.get(path);
    expect([html.includes(AS_TEXT), html.includes(MARKUP)], path).toEqual([true, false]);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';(?!.*unsafe)/);
    expect(headers.get('cache-control')).toBe('no-store');
  }
});

it('hides, pauses, resumes and deletes a site', async () => {
  const { service, server, browser, owner, site, here } = await world();
  const set = async (fields) => {
    await browser.post(`${here}/settings`, fields);
    return (await browser.get(here)).html;
  };
  expect(await set({ published: 'false' })).toContain('because you have hidden the site');
  expect(await set({ published: 'true' })).toContain('Visitors see a pass with grade B');
  expect(await set({ paused: 'true' })).toContain('because the site is paused');
  expect((await browser.post(`${here}/checks`)).html).toContain('Resume it');
  await set({ paused: 'false' });
  await eventually(async () => expect(await owner.history(site)).toHaveLength(2));

  await browser.post(`${here}/signing-secret`);
  expect((await browser.get(`${here}/settings`)).html).not.toContain(site.signingSecret);
  expect((await browser.post(`${here}/delete`)).location).toBe('/dashboard?done=deleted');
  expect(await service.badge(server.host)).toBe('not confirmed');
  expect(await service.store.checks.ofSite(site.id, { limit: 9 })).toEqual([]);
});

it('pages through the history', async () => {
  const { service, browser, site, here } = await world();
  await service.store.bulk.write(
    'checks',
    Array.from({ length: 24 }, (_, index) => aCheck(site.id, Date.now() - 1e6 - index)),
  );
  const first = (await browser.get(`${here}/checks`)).html;
  const second = (await browser.get(/rel="next" href="([^"]+)"/.exec(first)[1])).html;
  expect([first, second].map((html) => html.match(/<details>/g).length)).toEqual([20, 5]);
});

it('shows a new token once, and revokes it', async () => {
  const { service, browser } = await world();
  const [, token] = /id="new-token">(\w+)/.exec(
    (await browser.post('/account/tokens', { name: 'deploy' })).html,
  );
  const list = async () => (await apiClient(service.url, token).call('GET', '/sites')).status;
  expect(await list()).toBe(200);
  const { html } = await browser.get('/account');
  expect(html).not.toContain(token);
  await browser.post(/deploy.*?action="([^"]+)"/s.exec(html)[1]);
  expect(await list()).toBe(401);
});

it('deletes an account with all its data', async () => {
  const { service, server, browser, here } = await world();
  await browser.post(`${here}/alerts/test`);
  expect((await browser.post('/account/delete', { email: 'Owner@example.com' })).status).toBe(303);
  expect(await service.store.bulk.isEmpty()).toBe(true);
  expect(await service.badge(server.host)).toBe('not confirmed');
});

it.each([
  ['bcrypt', { cost: 10 }, 50, 'just at the floor'],
  ['bcrypt', { cost: 12 }, 65, '4 times the floor’s work'],
  ['bcrypt', { cost: 4 }, 5, '1.6% of the floor’s work'],
  ['pbkdf2', { hashFunction: 'sha256', iterations: 599_000 }, 48, '99% of the floor’s work'],
])('places %s %j on the cost meter', (algorithm, parameters, position, verdict) => {
  const meter = costMeter(aReport('A', { algorithm, parameters }));
  expect(Math.round(meter.position)).toBe(position);
  expect(meter.verdict).toContain(verdict);
});
