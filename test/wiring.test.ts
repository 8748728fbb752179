// Rules whose parts are tested elsewhere, and which one line of wiring could still switch off.
import { expect, it } from 'vitest';
import { rotateKey } from '../src/service/key-rotation.ts';
import { Vault } from '../src/store/vault.ts';
import { ACCOUNT_TEXT, startLoginSite } from './check/login-site.ts';
import { checkUrl } from './check/sites.ts';
import { eventually } from './support/eventually.ts';
import { publicNetworkFor } from './support/named-sites.ts';
import { startOwnerSite } from './support/owner-site.ts';
import { SECRET_KEY } from './support/serve.ts';
import { startService } from './support/service.ts';
import { signedIn } from './support/visitor.ts';

it('lets the owner delete a site through the page, and not a member', async () => {
  const service = await startService({}, { role: 'web' });
  const [owner, member] = [await service.owner(), await service.owner('member@example.com')];
  const { id } = await owner.register('shop.example');
  await service.writer.change(id, (site) => ({ ...site, memberIds: [member.account.id] }));
  const path = `/sites/${id}/delete`;

  const asMember = await signedIn(service, 'member@example.com');
  expect((await asMember.post(`/sites/${id}/settings`, { paused: 'true' })).status).toBe(303);
  expect([(await asMember.get(path)).status, (await asMember.post(path)).status]).toEqual([403, 403]);
  expect(await service.store.sites.get(id)).toBeDefined();

  expect((await (await signedIn(service)).post(path)).status).toBe(303);
  expect(await service.store.sites.get(id)).toBeUndefined();
});

it('sends no webhook, check or look-up to a name that has come to mean a private address', async () => {
  const server = await startOwnerSite();
  const network = await publicNetworkFor(server);
  let { resolve } = network;
  const service = await startService(
    { ALLOW_PRIVATE_TARGETS: 'false' },
    { network: { ...network, resolve: () => resolve() } },
  );
  const owner = await service.owner();
  const alertWebhookUrl = 'https://site.example/hook';
  const site = await owner.add(Object.assign(server, { url: 'https://site.example' }), { alertWebhookUrl });
  await owner.latest(site, { outcome: 'passed' });

  resolve = async () => ['127.0.0.1'];
  network.dialled.length = 0;
  server.storage = () => 200;
  await owner.call('POST', `/sites/${site.id}/alerts/test`);
  const webhook = await eventually(async () => {
    const alert = (await owner.alerts(site)).find(({ channel }) => channel === 'webhook');
    expect(alert.state === 'delivered' || alert.lastError !== null).toBe(true);
    return alert;
  });
  expect(webhook.lastError).toEqual(expect.stringContaining('was not contacted'));
  expect((await owner.checkNow(site)).outcome).toBe('unreachable');
  expect((await owner.call('POST', `/sites/${site.id}/ownership`)).status).toBe(422);
  expect(network.dialled).toEqual([]);
});

it.each([
  [200, true],
  [401, false],
  [403, false],
  [404, false],
  [500, false],
])(
  'takes an account page of status %i that names the account for signed in: %s',
  async (status, verified) => {
    const site = await startLoginSite({
      account: ({ signedIn }) => (signedIn ? { status, body: `<h1>${ACCOUNT_TEXT}</h1>` } : { status: 401 }),
    });
    expect((await checkUrl(site.endpoint)).signIn.verified).toBe(verified);
    expect(site.tries.some(({ accepted }) => accepted)).toBe(true);
  },
);

it('keeps what an owner changes while the key is being changed', async () => {
  const newKey = 'another key for tests, which guards nothing';
  const { store, config, sites, owner: signUp } = await startService({ SECRET_KEY }, { role: 'web' });
  const owner = await signUp();
  const here = `/sites/${(await owner.register('shop.example')).id}`;
  await owner.call('PATCH', here, { alertWebhookUrl: 'https://hooks.example/private' });

  let signingSecret;
  async function listThenChange(range) {
    const listed = await store.sites.list(range);
    await owner.call('PATCH', here, { paused: true });
    ({ signingSecret } = (await owner.call('POST', `${here}/signing-secret`)).body);
    return listed;
  }
  await rotateKey({ ...store, sites: { ...store.sites, list: listThenChange } }, config, newKey);

  const [site] = await store.sites.list({ limit: 1 });
  expect([site.paused, await sites.signingSecret(site)]).toEqual([true, signingSecret]);
  expect(await new Vault(newKey).open(site.sealedWebhookUrl)).toBe('https://hooks.example/private');
});
