import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { apiClient } from '../../support/api-client.ts';
import { expectShippedFiles, expectWorkingDemo } from '../../support/demo.ts';
import { eventually } from '../../support/eventually.ts';
import { inMongo, startMongod } from '../../support/mongo.ts';
import { STORAGE, startOwnerSite } from '../../support/owner-site.ts';
import { SECRET_KEY, serve } from '../../support/serve.ts';
import { ROOT } from './checkout.ts';
import { buildImage } from './image.ts';

/** What a clone that has been worked in may hold. */
const STRAY_FILES = [
  '.env',
  'data/secret.key',
  'examples/node/.env',
  'examples/node/shop.sqlite3',
  'integrations/django/.env',
];

const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-image-'));
afterAll(() => rmSync(folder, { recursive: true }));

let image;
beforeAll(async () => {
  image = await buildImage(folder, STRAY_FILES);
});

async function served(command, settings) {
  const container = await image.newContainer();
  const service = await serve(settings, { spawn: (_args, { env }) => container.start(command, env) });
  const [, ...healthCheck] = image.config.Healthcheck.Test;
  const health = async () => (await once(container.exec(healthCheck, service.env), 'exit'))[0];
  return Object.assign(service, { container, health });
}

async function expectToEarnABadge({ container, url, env, badge }) {
  const token = await text(container.start(['token', 'create', '--email', 'owner@example.com'], env).stdout);
  const server = await startOwnerSite(STORAGE.strong);
  await apiClient(url, token.trim()).add(server);
  await eventually(async () => expect(await badge(server.host)).toMatch(/^A /));
}

it('holds no sources, no development dependency and no stray file', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const unwanted = [
    'src',
    'test',
    ...STRAY_FILES,
    ...Object.keys(packages).filter((path) => packages[path].dev),
  ];
  const inImage = (path) => existsSync(join(image.root, image.config.WorkingDir, path));
  expect(unwanted).toContain('node_modules/typescript');
  expect(['node_modules/fastify', ...unwanted].filter(inImage)).toEqual(['node_modules/fastify']);
});

it('publishes the port that it listens on', () => {
  expect(image.config.ExposedPorts).toEqual({ '3000/tcp': {} });
  expect(image.config.Env).toEqual(expect.arrayContaining(['HOST=0.0.0.0', 'PORT=3000']));
});

it('serves as a user who is not root, with its data in the volume and a health check that tells', async () => {
  const service = await served(image.config.Cmd, {});
  await expectToEarnABadge(service);
  await expectShippedFiles(service.url);
  expect(statSync(join(service.container.volumes['/data'], 'saltedhashed.db')).uid).toBe(1000);
  expect(await service.health()).toBe(0);
  expect(await service.kill('SIGTERM')).toBe(0);
  expect(await service.health()).toBe(1);
});

it('runs the demo', async () =>
  expectWorkingDemo((await image.newContainer()).start(['demo'], { PORT: '0' })));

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
        served(command, {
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
  expect([await web.health(), await worker.health()]).toEqual([0, 0]);
});
