import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { readStacks } from '../../../src/web/pages/stacks.js';
import { ExitedAtStart } from '../process.js';
import {
  BODY,
  challenge,
  check,
  FORGERIES,
  PASSWORD,
  post,
  recompute,
  refusalOf,
  SECRET,
  signed,
} from '../requests.js';
import { buildExample, folderOf, PYTHON, STACKS, signUp, startExample } from './stacks.js';

const TOKEN = 'saltedhashed-0123456789abcdef';
const tokenFile = (example) => fetch(`${example.url}/.well-known/saltedhashed.txt`);

test('the examples that the pages show are those tested here, each one short file that warns of peppers first', () => {
  const shown = readStacks().filter(({ kind }) => kind === 'example');
  expect(shown.map(({ id }) => id)).toEqual(Object.keys(STACKS));
  for (const { id, files, grade } of shown) {
    const lines = files[0].source.split('\n');
    expect(lines.length).toBeLessThan(90);
    expect(lines.slice(0, 10).join()).toMatch(/never answer with a hash made with it.*pepperLength/);
    expect(grade).toBe(STACKS[id].earns.grade);
  }
});

describe.each(Object.keys(STACKS))('the %s example', (id) => {
  const { table, column, earns } = STACKS[id];
  let example;
  const storedHashes = () => example.select(`SELECT ${column} FROM ${table}`);

  function afterEachWrite(statement) {
    for (const event of ['INSERT', 'UPDATE']) {
      example.execute(`CREATE TRIGGER on_${event} AFTER ${event} ON ${table} BEGIN ${statement}; END`);
      onTestFinished(() => example.execute(`DROP TRIGGER on_${event}`));
    }
  }

  beforeAll(async () => {
    await buildExample(id);
    example = await startExample(id, { SALTEDHASHED_SECRET: SECRET, SALTEDHASHED_TOKEN: TOKEN });
  });
  afterEach(() => example.execute(`DELETE FROM ${table}`));
  afterAll(() => example?.stop());

  test(`earns an ${earns.grade} and leaves no row behind but a test account`, async () => {
    expect(await check(example.endpoint)).toMatchObject({
      code: 0,
      outcome: 'passed',
      signIn: null,
      ...earns,
    });
    expect(storedHashes()).toHaveLength(id === 'node' ? 1 : 0);
  });

  test('serves the ownership token, if it has one', async () => {
    const response = await tokenFile(example);
    expect(response.headers.get('content-type')).toMatch(/^text\/plain/);
    expect([response.status, (await response.text()).trim()]).toEqual([200, TOKEN]);

    const without = await startExample(id, { SALTEDHASHED_SECRET: SECRET });
    onTestFinished(() => without.stop());
    expect((await tokenFile(without)).status).toBe(404);
  });

  test('answers with the scheme and cost that sign-up stores, and logs no password or hash', async () => {
    expect((await signUp(id, example, PASSWORD)).status).toBe(201);
    const [signedUp] = storedHashes();
    const { hash } = await challenge(example.endpoint, PASSWORD);

    const reports = [];
    for (const stored of [hash, signedUp]) {
      reports.push(await recompute({ hash: stored }, PASSWORD));
      expect(example.log()).not.toContain(stored);
    }
    const { parameters } = reports[0];
    const same = { matches: true, algorithm: earns.algorithm, parameters };
    expect(reports).toMatchObject([same, same]);
    expect(example.log()).not.toContain('Quince');
  });

  test('refuses a password that sign-up refuses', async () => {
    const body = JSON.stringify({ password: 'Sh0rt!' });
    expect((await signUp(id, example, 'Sh0rt!')).status).toBe(422);
    expect(await refusalOf(await post(example.endpoint, body))).toBe('password-refused');
  });

  test.each(['not JSON', '[]', '{}', '{"password":7}'])('refuses the signed body %s', async (body) => {
    expect(await refusalOf(await post(example.endpoint, body))).toBe('bad-request');
  });

  test('signs up at example.com, since some validators refuse .invalid', async () => {
    afterEachWrite("SELECT RAISE(ABORT, 'not an address') WHERE NEW.email NOT LIKE '%@example.com'");
    expect((await post(example.endpoint, BODY)).status).toBe(200);
  });

  test('shows a column that cuts the hash', async () => {
    // SQLite ignores declared widths, so a trigger does what a VARCHAR(50) does in a lax MySQL.
    afterEachWrite(`UPDATE ${table} SET ${column} = substr(${column}, 1, 50)`);
    if (id === 'node') {
      // It has a login to ask, and sends nothing that the login does not accept.
      expect(await refusalOf(await post(example.endpoint, BODY))).toBe('login-disagrees');
      return;
    }
    const report = await check(example.endpoint);
    expect(report).toMatchObject({ code: 1, grade: 'F' });
    expect(report.codes).toContain('short-digest');
  });

  test('takes a request that is a minute old, and one good signature among several', async () => {
    const headers = signed(BODY, { secondsFromNow: -60 });
    headers['webhook-signature'] = `v1,${'A'.repeat(43)}= ${headers['webhook-signature']}`;
    expect((await post(example.endpoint, BODY, headers)).status).toBe(200);
  });

  test.each(FORGERIES)('refuses %s without signing anyone up', async (_, request) => {
    // A request that got as far as sign-up would now end in a 500.
    afterEachWrite("SELECT RAISE(ABORT, 'sign-up was reached')");
    expect(await refusalOf(await post(example.endpoint, ...request()))).toBe('bad-signature');
  });

  test.each([
    ['unset', undefined],
    ['empty', ''],
    ['only its prefix', 'whsec_'],
  ])('accepts nothing while the secret is %s', async (_, secret) => {
    let unprotected;
    try {
      unprotected = await startExample(id, { SALTEDHASHED_SECRET: secret });
    } catch (error) {
      expect(error).toBeInstanceOf(ExitedAtStart);
      expect(error.message).toMatch(/secret/i);
      return;
    }
    onTestFinished(() => unprotected.stop());
    for (const headers of [{}, signed(BODY, { secret: '' })]) {
      expect(await refusalOf(await post(unprotected.endpoint, BODY, headers))).toBe('no-secret');
    }
  });

  if (id === 'spring') {
    test("is behind Spring Security's filter chain, opened by the lines that its page shows", async () => {
      expect((await fetch(`${example.url}/orders`)).status).toBe(403);
      const shown = readStacks().find((stack) => stack.id === id);
      const path = join(folderOf(id), 'src/main/java/com/example/shop/ShopApplication.java');
      const source = await readFile(path, 'utf8');
      expect(source.replace(/\s/g, '')).toContain(shown.steps[1].code.replace(/\s/g, ''));
    });
  }
});

test.each([
  ['8192', 'B'],
  ['512', 'C'],
])('the Node example with %s KiB drops to a %s and fails --min-grade A', async (memory, grade) => {
  const example = await startExample('node', { SALTEDHASHED_SECRET: SECRET, ARGON2_MEMORY_KIB: memory });
  onTestFinished(() => example.stop());
  const report = await check(example.endpoint, '--min-grade', 'A');
  expect(report).toMatchObject({ code: 1, grade });
  expect(report.codes).toContain('low-cost');
});

test('a Django endpoint copied from the first release still earns its A', async () => {
  const django = `${PYTHON} -m django`;
  const example = await startExample(
    'django',
    { SALTEDHASHED_SECRET: SECRET, DJANGO_SETTINGS_MODULE: 'shop.settings' },
    {
      cwd: fileURLToPath(new URL('../../fixtures/released-django', import.meta.url)),
      start: (port) => ['sh', '-c', `${django} migrate && ${django} runserver --noreload ${port}`],
    },
  );
  onTestFinished(() => example.stop());
  expect(await check(example.endpoint)).toMatchObject({ code: 0, grade: 'A', findings: [], signIn: null });
  expect(example.select('SELECT id FROM auth_user')).toEqual([]);
});
