import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/config.ts';
import { openStorage } from '../../src/service/storage.ts';
import { UsageError } from '../../src/usage-error.ts';
import { runCli, spawnCli } from '../support/cli.ts';
import { expectWorkingDemo } from '../support/demo.ts';
import { eventually } from '../support/eventually.ts';
import { listen } from '../support/loopback.ts';
import { startOwnerSite } from '../support/owner-site.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SECRET_KEY, serve, watchProcess } from '../support/serve.ts';

const TOKEN = ['token', 'create', '--email', 'owner@example.com'];

describe('serve', () => {
  it('needs nothing but a port, and keeps its data and key in ./data', async () => {
    const cwd = scratchFolder();
    const service = await watchProcess(spawnCli(['serve'], { cwd, env: { PORT: '0' } }));
    const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(service.stdout);
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    expect(statSync(join(cwd, 'data/saltedhashed.db')).size).toBeGreaterThan(0);
    expect(readFileSync(join(cwd, 'data/secret.key'), 'utf8')).toMatch(/^[0-9a-f]{64}\n$/);
    expect([await service.kill('SIGINT'), service.stderr]).toEqual([0, '']);
    expect(statSync(join(cwd, 'data/saltedhashed.db-wal'), { throwIfNoEntry: false })?.size ?? 0).toBe(0);
  });

  it('stops at a wrong setting and says what it takes', async () => {
    const { code, stderr } = await runCli(['serve'], {
      env: { CHECK_INTERVAL: 'daily' },
      cwd: scratchFolder(),
    });
    expect([code, stderr]).toEqual([2, expect.stringContaining('CHECK_INTERVAL takes a duration')]);
  });

  it('warns of risky settings, and on Linux hashes on threads that give way to requests', async () => {
    const service = await serve({ DATA_DIR: scratchFolder(), UV_THREADPOOL_SIZE: '7' });
    await eventually(() => expect(service.stderr).toContain('sign-up is open while ALLOW_PRIVATE_TARGETS'));
    if (process.platform !== 'linux') return;
    const threads = readdirSync(`/proc/${service.child.pid}/task`).map(Number);
    expect(getPriority(service.child.pid)).toBe(getPriority());
    expect(threads.filter((thread) => getPriority(thread) > getPriority())).toHaveLength(7);
  });

  it('names a port that is taken', async () => {
    const other = await listen(() => {});
    onTestFinished(other.close);
    const { code, stderr } = await runCli(['serve'], { env: { PORT: other.port }, cwd: scratchFolder() });
    expect([code, stderr]).toEqual([2, expect.stringContaining(`${other.port} is in use`)]);
  });
});

it('reads a .env as Windows saves it, under the environment, and warns of a line that it cannot', async () => {
  const cwd = scratchFolder();
  const lines = ['\uFEFFDATA_DIR="one"', '; A note', `SECRET_KEY=${SECRET_KEY}`];
  writeFileSync(join(cwd, '.env'), lines.join('\r\n'), 'utf16le');
  const { code, stderr } = await runCli(TOKEN, { cwd, env: { DATA_DIR: 'two' } });
  expect([code, stderr]).toEqual([0, expect.stringContaining('.env line 2 is ignored')]);
  const made = ['one', 'two', 'two/secret.key'].filter((path) => existsSync(join(cwd, path)));
  expect(made).toEqual(['two']);
});

describe('opening the data', () => {
  const open = async (env) => (await openStorage(readConfig(env))).store.close();
  const refuses = async (env, message) => {
    const error = await open(env).catch((error) => error);
    expect([error instanceof UsageError, error.message]).toEqual([true, expect.stringContaining(message)]);
  };

  it.each([
    [{ MONGODB_URL: 'mongodb://127.0.0.1:1/db' }, 'SECRET_KEY is needed with MONGODB_URL'],
    [{ DATA_DIR: join(import.meta.filename, 'data') }, 'DATA_DIR takes a folder'],
  ])('stops at %o and says what it takes', refuses);

  it('refuses a key that does not fit the data, and makes no new one for data that has lost its own', async () => {
    const env = { DATA_DIR: scratchFolder() };
    await open(env);
    await refuses({ ...env, SECRET_KEY }, 'SECRET_KEY does not fit');
    const keyFile = join(env.DATA_DIR, 'secret.key');
    rmSync(keyFile);
    await refuses(env, 'secret.key is missing');
    expect(existsSync(keyFile)).toBe(false);
  });
});

it('prints a token alone, or as JSON, and refuses what is no address', async () => {
  const env = { DATA_DIR: scratchFolder() };
  expect(await runCli(TOKEN, { env })).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^\S{32,}\n$/),
    stderr: '',
  });
  expect(readFileSync(join(env.DATA_DIR, 'saltedhashed.db'), 'latin1')).toContain('owner@example.com');
  const asJson = await runCli(['token', 'create', '--email', ' Owner@Example.com ', '--json'], { env });
  expect(JSON.parse(asJson.stdout)).toEqual({ token: expect.any(String), email: 'owner@example.com' });
  expect(await runCli(['token', 'create', '--email', 'owner'], { env })).toMatchObject({
    code: 2,
    stdout: '',
  });
});

it('suspends and restores a site and an account beside the running service', async () => {
  const [service, server] = await Promise.all([serve({ DATA_DIR: scratchFolder() }), startOwnerSite()]);
  const run = async (...args) => (await runCli(args, { env: service.env })).code;
  const badgeBecomes = (text) =>
    eventually(async () => expect(await service.badge(server.host)).toMatch(text));
  const owner = await service.owner();
  const site = await owner.add(server);
  await badgeBecomes(/^B /);

  expect(await run('suspend', 'site', server.host)).toBe(0);
  await badgeBecomes('not confirmed');
  await owner.call('DELETE', `/sites/${site.id}`);
  const again = await owner.register(server.url);
  server.tokenFile = again.ownershipToken;
  expect((await owner.call('POST', `/sites/${again.id}/ownership`)).body.detail).toContain('suspended');
  expect(await run('restore', 'site', server.host)).toBe(0);
  await owner.call('POST', `/sites/${again.id}/ownership`);
  await badgeBecomes(/^B /);

  expect(await run('suspend', 'account', 'owner@example.com')).toBe(0);
  await badgeBecomes('not confirmed');
  expect([401, 403]).toContain((await owner.call('GET', '/sites')).status);
  expect(await run('restore', 'account', 'owner@example.com')).toBe(0);
  await badgeBecomes(/^B /);
  await eventually(async () => expect(await owner.history(again)).toHaveLength(2));

  expect([
    await run('suspend', 'account', 'no@example.com'),
    await run('suspend', 'site', 'no.example'),
  ]).toEqual([2, 0]);
});

it('runs the demo for real, and leaves nothing behind', async () => {
  const folder = scratchFolder();
  await expectWorkingDemo(spawnCli(['demo'], { cwd: folder, env: { TMPDIR: folder, DATA_DIR: folder } }));
  expect(readdirSync(folder)).toEqual([]);
});

it('lists every command, explains each, and refuses others', async () => {
  const { stdout } = await runCli(['--help']);
  const commands = [...stdout.split('Commands:')[1].matchAll(/^ {2}(?!help)(\w+)/gm)].map(([, name]) => name);
  expect(commands.join(' ')).toBe(
    'serve demo check walk endpoint inspect audit token suspend restore release key export import',
  );
  expect(await Promise.all(commands.map((name) => runCli([name, '--help'])))).toMatchObject(
    commands.map((name) => ({ code: 0, stdout: expect.stringContaining(`Usage: saltedhashed ${name}`) })),
  );
  expect(await runCli(['srve'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean serve?'),
  });
});
