import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../src/duration.ts';
import { rotateKey } from '../../src/service/key-rotation.ts';
import { openStorage } from '../../src/service/storage.ts';
import { Vault } from '../../src/store/vault.ts';
import { apiClient } from '../support/api-client.ts';
import { runCli } from '../support/cli.ts';
import { eventually } from '../support/eventually.ts';
import { startOwnerSite, startReceiver } from '../support/owner-site.ts';
import { SECRET_KEY } from '../support/serve.ts';
import { startService } from '../support/service.ts';

const NEW_SECRET_KEY = 'another key for tests, which guards nothing';
const replaceSecret = async (owner, site) =>
  (await owner.call('POST', `/sites/${site.id}/signing-secret`)).body.signingSecret;

function verifies(secret, { body, headers }) {
  try {
    new Webhook(secret).verify(body, headers);
    return true;
  } catch {
    return false;
  }
}

/** The same store, in a process that is killed just before its write number `fatal`. */
function killedAt(fatal, store) {
  let writes = 0;
  const dying =
    (write) =>
    (...args) =>
      ++writes >= fatal ? Promise.reject(new Error('killed')) : write(...args);
  return {
    ...store,
    meta: { ...store.meta, replace: dying(store.meta.replace) },
    sites: { ...store.sites, replace: dying(store.sites.replace) },
  };
}

export function describeSecrets(newDatabase) {
  describe('a replaced signing secret', () => {
    it('signs challenges and webhooks beside the new one for a day', async () => {
      const [service, server, receiver] = await Promise.all([
        startService(newDatabase()),
        startOwnerSite(),
        startReceiver(),
      ]);
      const owner = await service.owner();
      const site = await owner.add(server, { alertWebhookUrl: receiver.url });
      const secrets = [site.signingSecret, await replaceSecret(owner, site)];
      async function accepted() {
        await owner.checkNow(site);
        receiver.calls.length = 0;
        await owner.call('POST', `/sites/${site.id}/alerts/test`);
        await eventually(() => expect(receiver.calls).toHaveLength(1));
        return [server.posts.at(-1), receiver.calls[0]].map((sent) =>
          secrets.map((secret) => verifies(secret, sent)),
        );
      }
      service.advance(DAY - HOUR);
      expect(await accepted()).toEqual(Array(2).fill([true, true]));
      service.advance(HOUR);
      expect(await accepted()).toEqual(Array(2).fill([false, true]));
    });

    it('is not pushed out by many more replacements, of which the latest sign too', async () => {
      const [service, server] = await Promise.all([startService(newDatabase()), startOwnerSite()]);
      const owner = await service.owner();
      const site = await owner.add(server);
      const secrets = [site.signingSecret];
      while (secrets.length < 7) secrets.push(await replaceSecret(owner, site));
      await owner.checkNow(site);
      expect(secrets.map((secret) => verifies(secret, server.posts.at(-1)))).toEqual([
        true,
        false,
        false,
        true,
        true,
        true,
        true,
      ]);
    });
  });

  describe('changing SECRET_KEY', () => {
    async function world() {
      const service = await startService(newDatabase(), { role: 'web' });
      const owner = await service.owner();
      const sites = [await owner.register('a.example'), await owner.register('b.example')];
      await owner.call('PATCH', `/sites/${sites[0].id}`, {
        alertWebhookUrl: 'https://hooks.example/private',
      });
      await replaceSecret(owner, sites[0]);
      /** Every secret in the database, opened by this vault. */
      async function secretsBy(vault) {
        const stored = await service.store.sites.list({ limit: 5 });
        const sealed = stored.flatMap((site) =>
          [
            site.sealedSigningSecret,
            site.sealedWebhookUrl ?? [],
            site.formerSecrets.map((one) => one.sealed),
          ].flat(),
        );
        return Promise.all(sealed.map((one) => vault.open(one).catch(() => 'shut')));
      }
      async function secretsWith(secretKey) {
        const { store, vault } = await openStorage({ ...service.config, secretKey });
        await store.close();
        return secretsBy(vault);
      }
      return { service, owner, sites, secretsBy, secretsWith, secrets: await secretsBy(service.vault) };
    }

    it('leaves nothing that the old key opens, and keeps tokens, secrets and dumps working', async () => {
      const { service, owner, sites, secretsBy, secrets } = await world();
      const rotate = (env) => runCli(['key', 'rotate'], { env: { ...service.env, ...env } });
      expect(await rotate({})).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('NEW_SECRET_KEY is needed'),
      });
      expect(await rotate({ NEW_SECRET_KEY: 'short' })).toMatchObject({ code: 2 });
      expect(await rotate({ NEW_SECRET_KEY: SECRET_KEY })).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('same'),
      });
      expect(await rotate({ NEW_SECRET_KEY })).toMatchObject({
        code: 0,
        stdout: expect.stringContaining('2 sites were'),
      });
      expect(await secretsBy(new Vault(SECRET_KEY))).toEqual(Array(4).fill('shut'));
      expect(await secretsBy(new Vault(NEW_SECRET_KEY))).toEqual(secrets);
      await expect(startService(service.env)).rejects.toThrow('SECRET_KEY does not fit');

      // The service was left running with the old key, and what it seals meanwhile is not lost.
      const late = await replaceSecret(owner, sites[1]);
      const env = { ...newDatabase(), SECRET_KEY: NEW_SECRET_KEY };
      const dump = await runCli(['export'], { env: service.env });
      expect(await runCli(['import'], { env, input: dump.stdout })).toMatchObject({ code: 0 });
      const restored = apiClient((await startService(env, { role: 'web' })).url, owner.token);
      expect(await restored.get(`/sites/${sites[1].id}/signing-secret`)).toEqual({ signingSecret: late });
    });

    it.each([1, 2, 3])(
      'loses nothing when killed before write %i, and finishes when run again',
      async (fatal) => {
        const { service, secretsBy, secretsWith, secrets } = await world();
        const { store, config } = service;
        await expect(rotateKey(killedAt(fatal, store), config, NEW_SECRET_KEY)).rejects.toThrow('killed');
        expect(await secretsWith(fatal === 1 ? SECRET_KEY : NEW_SECRET_KEY)).toEqual(secrets);
        expect(await rotateKey(store, config, NEW_SECRET_KEY)).toBe(fatal === 3 ? 1 : 2);
        expect(await secretsBy(new Vault(NEW_SECRET_KEY))).toEqual(secrets);
      },
    );

    it('loses nothing when a change that was cut short is followed by one to a third key', async () => {
      const { service, secretsBy, secrets } = await world();
      const { store, config } = service;
      await expect(rotateKey(killedAt(3, store), config, NEW_SECRET_KEY)).rejects.toThrow('killed');
      await rotateKey(store, { ...config, secretKey: NEW_SECRET_KEY }, 'x'.repeat(32));
      expect(await secretsBy(new Vault('x'.repeat(32)))).toEqual(secrets);
    });
  });
}
