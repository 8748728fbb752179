import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { apiClient } from '../../support/api-client.ts';
import { expectShippedFiles, expectWorkingDemo } from '../../support/demo.ts';
import { eventually } from '../../support/eventually.ts';
import { inMongo, startMongod } from '../../support/mongo.ts';
import { STORAGE, startOwnerSite } from '../../support/owner-site.ts';
import { SECRET_KEY, serve } from '../../support/serve.ts';
import { ROOT } from './checkout.ts';
import { buildImage } from './image.ts';

let image;
beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-image-'));
  image = await buildImage(folder);
  return () => rmSync(folder, { recursive: true });
});

const container = (command, settings) =>
  serve(settings, { spawn: (_args, { env }) => image.start(command, env) });
const health = async ({ env }) => (await once(image.exec(image.HEALTHCHECK, env), 'exit'))[0];

async function expectToEarnABadge({ url, env, badge }) {
  const token = await text(image.start(['token', 'create', '--email', 'owner@example.com'], env).stdout);
  const server = await startOwnerSite(STORAGE.strong);
  await apiClient(url, token.trim()).add(server);
  await eventually(async () => expect(await badge(server.host)).toMatch(/^A /));
}

it('holds no sources and no development dependency', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const unwanted = ['src', 'test', ...Object.keys(packages).filter((path) => packages[path].dev)];
  expect(unwanted).toContain('node_modules/typescript');
  expect(unwanted.filter((path) => existsSync(join(image.cwd, path)))).toEqual([]);
});

it('serves as a user who is not root, with its data in the volume and a health check that tells', async () => {
  const service = await container(image.CMD, {});
  await expectToEarnABadge(service);
  await expectShippedFiles(service.url);
  expect(statSync(join(image.volumes[0], 'saltedhashed.db')).uid).toBe(1000);
  expect(await health(service)).toBe(0);
  expect(await service.kill('SIGTERM')).toBe(0);
  expect(await health(service)).toBe(1);
});

it('runs the demo', () => expectWorkingDemo(image.start(['demo'], { PORT: '0' })));

it("runs compose.yaml's web and worker on a MongoDB that wants its password", async () => {
  const dotEnv = { SECRET_KEY, MONGO_PASSWORD: 'only4tests' };
  const source = readFileSync(join(ROOT, 'compose.yaml'), 'utf8');
  const { services } = parse(
    source.replace(/\$\{(\w+)[^}]*\}/g, (_all, name) => dotEnv[name]),
    { merge: true },
  );
  expect(services.mongo).not.toHaveProperty('ports');

  const { MONGO_INITDB_ROOT_USERNAME: customRootName, MONGO_INITDB_ROOT_PASSWORD: customRootPwd } =
    services.mongo.environment;
  const mongod = await startMongod({ auth: { enable: true, customRootName, customRootPwd } });
  onTestFinished(() => mongod.stop());
  await expect(
    inMongo(mongod.getUri('saltedhashed'), (db) => db.collection('sites').findOne()),
  ).rejects.toThrow(/authentication/);

  const [web, worker] = await Promise.all(
    [services.web, services.worker].map(
      ({ command, environment: { PORT: _taken, MONGODB_URL, ...others } }) =>
        container(command, {
          ...others,
          MONGODB_URL: MONGODB_URL.replace('@mongo/', `@127.0.0.1:${mongod.instanceInfo.port}/`),
        }),
    ),
  );
  expect([web.stdout, worker.stdout]).toEqual([
    expect.stringMatching(/\(web\).*MongoDB/),
    expect.stringMatching(/\(worker\).*MongoDB/),
  ]);
  await expectToEarnABadge(web);
  expect([await health(web), await health(worker)]).toEqual([0, 0]);
});
