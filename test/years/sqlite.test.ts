import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { rotateKey } from '../../src/service/key-rotation.ts';
import { apiClient } from '../support/api-client.ts';
import { runCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SECRET_KEY } from '../support/serve.ts';
import { startService } from '../support/service.ts';
import { describeYears } from './all.ts';

describeYears(() => ({ DATA_DIR: scratchFolder(), SECRET_KEY }));

it.each([
  ['before', false],
  ['just after', true],
])('starts from the key file when `key rotate` is killed %s the change of key', async (_when, changed) => {
  const first = await startService({}, { role: 'web' });
  const { store, config, env } = first;
  const owner = await first.owner();
  const { id, signingSecret } = await owner.register('a.example');
  const path = join(env.DATA_DIR, 'secret.key');
  const keys = [readFileSync(path, 'utf8')];
  async function expectToServe() {
    const service = await startService(env, { role: 'web' });
    expect(await apiClient(service.url, owner.token).get(`/sites/${id}/signing-secret`)).toEqual({
      signingSecret,
    });
    await service.stop();
    keys.push(readFileSync(path, 'utf8'));
  }
  async function replace(...args) {
    if (changed) await store.meta.replace(...args);
    throw new Error('killed');
  }

  await expect(rotateKey({ ...store, meta: { ...store.meta, replace } }, config)).rejects.toThrow('killed');
  await first.stop();
  await expectToServe();
  expect(await runCli(['key', 'rotate'], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(path),
  });
  await expectToServe();
  expect([new Set(keys).size, existsSync(`${path}.new`)]).toEqual([changed ? 3 : 2, false]);
});

it('changes no key in a folder with no database', async () => {
  const { code, stderr } = await runCli(['key', 'rotate'], { env: { DATA_DIR: scratchFolder() } });
  expect([code, stderr]).toEqual([2, expect.stringContaining('There is no database')]);
});
