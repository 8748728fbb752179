import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { FIRST, openShop, USERNAME } from './shop.js';

const env = { SALTEDHASHED_PASSWORD: FIRST };

it('ends with its tables, and shows no secret, even from a command that prints them', async () => {
  const shop = await openShop();
  const file = shop.writeSiteFile({
    read: 'env > read.env; cat row; cat row >&2',
    setPassword: { change: '/account/password', admin: { run: 'env | tee run.env >&2; env; exit 1' } },
    search: { log: 'env > search.env; echo quiet' },
  });
  const { code, stdout, stderr } = await runCli(['walk', file, '--verbose'], {
    env: { ...env, SALTEDHASHED_SECRET: 'x' },
  });
  expect(code).toBe(3);
  expect(stdout).toMatch(/\n {2}change +passed +B +Argon2id, m=4096/);
  expect(stdout).toMatch(/\n {2}admin +not run\n/);
  expect(stdout).toMatch(/\n {2}log +passed +6 bytes\n/);
  expect(stdout).toMatch(/\n {2}Signing up +newAccount: /);
  expect(stderr).toContain(
    'change: step 1 of 1, /account/password\n  GET /account/password 200\n  POST /account/password 303',
  );

  const variables = (name) =>
    Object.fromEntries(
      readFileSync(join(shop.folder, name), 'utf8')
        .split('\n')
        .filter((line) => line.startsWith('SALTED'))
        .map((line) => line.split('=')),
    );
  const run = variables('run.env');
  expect(Object.keys(run).sort()).toEqual([
    'SALTEDHASHED_NEW_PASSWORD',
    'SALTEDHASHED_PASSWORD',
    'SALTEDHASHED_USERNAME',
  ]);
  expect(shop.typed).toContain(run.SALTEDHASHED_PASSWORD);
  for (const name of ['read.env', 'search.env'])
    expect(variables(name)).toEqual({ SALTEDHASHED_USERNAME: USERNAME });

  const seen = stdout + stderr + shop.requests.join();
  const secrets = [...shop.typed, run.SALTEDHASHED_NEW_PASSWORD, '$argon2'];
  expect(secrets.filter((secret) => seen.includes(secret.trim().slice(0, 9)))).toEqual([]);
  expect(readdirSync(shop.folder).filter((name) => name.includes('.state'))).toEqual([]);
});

it.each([
  [0, {}, []],
  [1, {}, ['--min-grade', 'A']],
  [3, {}, ['--wrong-passwords', 'none']],
  [1, { store: { change: (password) => password } }, []],
])('exits with %i as check --require-sign-in does, case %#', async (exit, faults, flags) => {
  const shop = await openShop(faults);
  const { code, stdout, stderr } = await runCli(['walk', shop.writeSiteFile(), '--json', ...flags], { env });
  expect({ code, stderr }).toEqual({ code: exit, stderr: '' });
  expect(JSON.parse(stdout).ways[0]).toMatchObject({
    name: 'change',
    algorithm: expect.any(String),
    parameters: {},
  });
});

it('exits with 2 before any request for a wrong file or no password', async () => {
  const shop = await openShop();
  const wrong = await runCli(['walk', shop.writeSiteFile({ '\u001b[2Jserach': {} })], { env });
  expect(wrong).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/site\.yml, line 13: \\x1b\[2Jserach is not a key/),
  });
  expect(await runCli(['walk', shop.writeSiteFile()])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('SALTEDHASHED_PASSWORD'),
  });
  expect(shop.requests).toEqual([]);
});
