import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCli, spawnCli } from '../support/cli.ts';
import { expectWorkingDemo } from '../support/demo.ts';
import { eventually } from '../support/eventually.ts';
import { freePort, listen } from '../support/loopback.ts';
import { startOwnerSite } from '../support/owner-site.ts';
import { scratchFolder } from '../support/scratch.ts';
import { serve, watchProcess } from '../support/serve.ts';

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
  });

  it.each([
    [{ CHECK_INTERVAL: 'daily' }, 'CHECK_INTERVAL takes a duration'],
    [{ MONGODB_URL: 'mongodb://127.0.0.1:1/db' }, 'SECRET_KEY is needed with MONGODB_URL'],
    [{ DATA_DIR: join(import.meta.filename, 'data') }, 'DATA_DIR takes a folder'],
  ])('stops at %o and says what it takes', async (env, message) => {
    const { code, stderr } = await runCli(['serve'], { env, cwd: scratchFolder() });
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it.runIf(process.platform === 'linux')('hashes on threads that give way to requests', async () => {
    const { child } = await serve({ DATA_DIR: scratchFolder(), UV_THREADPOOL_SIZE: '7' });
    const threads = readdirSync(`/proc/${child.pid}/task`).map(Number);
    expect(getPriority(child.pid)).toBe(getPriority());
    expect(threads.filter((thread) => getPriority(thread) > getPriority())).toHaveLength(7);
  });

  it('names a port that is taken', async () => {
    const other = await listen(() => {});
    onTestFinished(other.close);
    const { code, stderr } = await runCli(['serve'], { env: { PORT: other.port }, cwd: scratchFolder() });
    expect([code, stderr]).toEqual([2, expect.stringContaining(`${other.port} is in use`)]);
  });

  it.each([
    ['with a byte-order mark and CRLF', 'utf8'],
    ['in UTF-16', 'utf16le'],
  ])('reads a .env saved %s, under the environment', async (_how, encoding) => {
    const [cwd, port] = [scratchFolder(), await freePort()];
    writeFileSync(join(cwd, '.env'), `\uFEFFPORT=${port}\r\n# A note\r\nDATA_DIR="one"\r\n`, encoding);
    const { stdout } = await watchProcess(spawnCli(['serve'], { cwd, env: { DATA_DIR: 'two' } }));
    expect(stdout).toContain(`:${port} `);
    expect(['one', 'two'].filter((folder) => existsSync(join(cwd, folder)))).toEqual(['two']);
  });

  it('refuses a key that does not fit the data, and makes no new one for data that has lost its own', async () => {
    const env = { DATA_DIR: scratchFolder() };
    await runCli(TOKEN, { env });
    const wrong = await runCli(['serve'], { env: { ...env, SECRET_KEY: 'x'.repeat(32) } });
    expect([wrong.code, wrong.stderr]).toEqual([2, expect.stringContaining('SECRET_KEY does not fit')]);
    const keyFile = join(env.DATA_DIR, 'secret.key');
    rmSync(keyFile);
    const lost = await runCli(['serve'], { env });
    expect([lost.code, lost.stderr]).toEqual([2, expect.stringContaining('secret.key is missing')]);
    expect(existsSync(keyFile)).toBe(false);
  });

  it('warns of open sign-up with private targets, and only then', async () => {
    const open = await serve({ DATA_DIR: scratchFolder() });
    await eventually(() => expect(open.stderr).toContain('sign-up is open while ALLOW_PRIVATE_TARGETS'));
    const limited = await serve({ DATA_DIR: scratchFolder(), SIGN_UP: 'example.com' });
    expect([await limited.kill('SIGTERM'), limited.stderr]).toEqual([0, '']);
  });
});

it('prints a token alone, or as JSON, and refuses what is no address', async () => {
  const env = { DATA_DIR: scratchFolder() };
  expect(await runCli(TOKEN, { env })).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^\S{32,}\n$/),
    stderr: '',
  });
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
  ]).toEqual([2, 2]);
});

it('runs the demo for real, and leaves nothing behind', async () => {
  const folder = scratchFolder();
  await expectWorkingDemo(spawnCli(['demo'], { cwd: folder, env: { TMPDIR: folder, DATA_DIR: folder } }));
  expect(readdirSync(folder)).toEqual([]);
});

it('lists every command, explains each, and refuses others', async () => {
  const { stdout } = await runCli(['--help']);
  const commands = [...stdout.split('Commands:')[1].matchAll(/^ {2}(?!help)(\w+)/gm)].map(([, name]) => name);
  expect(commands.join(' ')).toBe('serve demo check inspect audit token suspend restore export import');
  for (const name of commands) {
    expect(await runCli([name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: saltedhashed ${name}`),
    });
  }
  expect(await runCli(['srve'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean serve?'),
  });
});
