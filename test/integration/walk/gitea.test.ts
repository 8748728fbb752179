// A product that takes no plugin.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { readStacks } from '../../../src/web/pages/stacks.js';
import { spawnCli } from '../../support/cli.js';
import { eventually } from '../../support/eventually.js';
import { freePort } from '../../support/loopback.js';
import { watchProcess } from '../../support/serve.js';
import { startService } from '../../support/service.js';
import { PASSWORD, placeFor } from './real-site.js';

const BIN = resolve('.cache/products/gitea/bin');
const SITE_FILE = 'examples/sites/gitea.yml';

/** Stock settings, but offline, and with what it needs to run as root in a scratch folder. */
function giteaAt(place, publicUrl = place.url) {
  const config = join(place.folder, 'app.ini');
  const env = { PATH: `${BIN}:${process.env.PATH}`, HOME: place.folder, GITEA_WORK_DIR: place.folder };
  const gitea = (...args) => [join(BIN, 'gitea'), '--config', config, ...args];
  const run = ([command, ...args]) => promisify(execFile)(command, args, { env });
  const configure = (security = '') =>
    writeFileSync(
      config,
      `I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${place.port}
ROOT_URL = ${publicUrl}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
PATH = ${place.folder}/data/gitea.db
[cron.update_checker]
ENABLED = false
[security]
INSTALL_LOCK = true
${security}`,
    );
  return {
    configure,
    start: () => place.start(gitea('web'), env),
    async install() {
      await run(gitea('migrate'));
      for (const name of ['admin-account', 'probe']) {
        const user = ['--username', name, '--email', `${name}@example.com`, '--password', PASSWORD];
        await run(gitea('admin', 'user', 'create', ...user, '--must-change-password=false'));
      }
    },
  };
}

test('a walk by seven lines gives stock Gitea a C, and an A+ once its setting is a strong one', async (context) => {
  expect(readFileSync(SITE_FILE, 'utf8').trim().split('\n')).toHaveLength(7);
  const place = await placeFor(SITE_FILE, context);
  const gitea = giteaAt(place);
  gitea.configure();
  await gitea.install();
  const stock = await gitea.start();
  expect(await place.walk()).toMatchObject({
    code: 1,
    grade: 'C',
    algorithm: 'pbkdf2',
    parameters: { iterations: 50_000 },
    tests: expect.arrayContaining([expect.objectContaining({ id: 'recomputed', result: 'passed' })]),
    signIn: { verified: true },
  });

  await stock.stop();
  gitea.configure('PASSWORD_HASH_ALGO = argon2');
  await gitea.start();
  expect(await place.walk()).toMatchObject({ code: 0, grade: 'A+', algorithm: 'argon2id' });
});

test("Gitea behind nginx, with the endpoint command beside it, earns a service's verified badge", async (context) => {
  const place = await placeFor(SITE_FILE, context);
  const [publicPort, endpointPort] = [await freePort(), await freePort()];
  const publicUrl = `http://127.0.0.1:${publicPort}`;
  const gitea = giteaAt(place, publicUrl);
  gitea.configure('PASSWORD_HASH_ALGO = argon2');
  await gitea.install();
  await gitea.start();

  // The two lines that the set-up page shows.
  const { steps } = readStacks().find(({ id }) => id === 'any-site');
  const lines = steps.find(({ code }) => code?.includes('proxy_pass')).code.replaceAll('8787', endpointPort);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  writeFileSync(
    join(place.folder, 'nginx.conf'),
    `daemon off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(' ')}
      server {
        listen 127.0.0.1:${publicPort};
        location / { proxy_pass ${place.url}; proxy_set_header Host $http_host; }
        ${lines}
      }
    }`,
  );
  await place.start(
    ['/usr/sbin/nginx', '-p', place.folder, '-c', 'nginx.conf', '-e', 'stderr'],
    {},
    publicPort,
  );

  const service = await startService();
  const owner = await service.owner();
  const site = await owner.register(publicUrl);
  const env = {
    SALTEDHASHED_PASSWORD: PASSWORD,
    SALTEDHASHED_SECRET: site.signingSecret,
    SALTEDHASHED_TOKEN: site.ownershipToken,
    SALTEDHASHED_SIGN_IN: 'true',
  };
  const endpoint = await watchProcess(
    spawnCli(['endpoint', place.file, '--port', String(endpointPort)], { env }),
    /Answering/,
  );
  expect((await owner.call('POST', `/sites/${site.id}/ownership`)).status).toBe(200);
  await owner.latest(site, { grade: 'A+', signIn: { verified: true } });
  await eventually(async () => expect(await service.badge(site.host)).toMatch(/^A\+ .*sign-in verified/));
  expect([await endpoint.kill('SIGTERM'), endpoint.stderr]).toEqual([0, '']);
});
