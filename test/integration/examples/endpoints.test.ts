import { createHmac } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { newSigningSecret, signatureHeaders } from '../../../src/net/signature.js';
import { runCli } from '../../support/cli.js';
import { buildExample, ExitedAtStart, STACKS, startExample } from './stacks.js';

const SECRET = newSigningSecret();
const PASSWORD = 'Quince & <Médlar> 47';
const BODY = JSON.stringify({ password: PASSWORD });

function post(example, body, headers) {
  return fetch(`${example.url}/saltedhashed`, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** Signs as the service never would: at another time, or with no key. */
function signedAt(secondsFromNow, secret = SECRET) {
  const timestamp = String(Math.floor(Date.now() / 1000) + secondsFromNow);
  const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
  const signature = createHmac('sha256', key).update(`msg_1.${timestamp}.${BODY}`).digest('base64');
  return { 'webhook-id': 'msg_1', 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

function signUp(id, example, password) {
  const fields = { email: 'customer@shop.example', password };
  const request =
    id === 'node'
      ? { body: JSON.stringify(fields), headers: { 'content-type': 'application/json' } }
      : { body: new URLSearchParams(fields) };
  return fetch(`${example.url}/signup`, { method: 'POST', ...request });
}

async function check(example, ...options) {
  const args = ['check', `${example.url}/saltedhashed`, '--secret', SECRET, '--json', ...options];
  const { code, stdout } = await runCli(args);
  const report = JSON.parse(stdout);
  return { code, ...report, codes: report.findings.map((finding) => finding.code) };
}

test('the stacks that the pages show are the stacks tested here, each in one short file', async () => {
  const examples = new URL('../../../examples/', import.meta.url);
  const shown = JSON.parse(await readFile(new URL('stacks.json', examples), 'utf8'));
  expect(shown.map(({ id }) => id)).toEqual(Object.keys(STACKS));
  for (const { id, file, costNote } of shown) {
    const source = await readFile(new URL(file, examples), 'utf8');
    expect(source).toContain('SALTEDHASHED_SECRET');
    expect(source.split('\n').length).toBeLessThan(75);
    expect(costNote).toContain(`earns an ${STACKS[id].earns.grade}`);
  }
});

describe.each(Object.keys(STACKS))('the %s example', (id) => {
  const { table, column, earns } = STACKS[id];
  let example;
  const storedHashes = () => example.select(`SELECT ${column} FROM ${table}`);

  function afterEachInsert(statement) {
    example.execute(`CREATE TRIGGER test AFTER INSERT ON ${table} BEGIN ${statement}; END`);
    onTestFinished(() => example.execute('DROP TRIGGER test'));
  }

  beforeAll(async () => {
    await buildExample(id);
    example = await startExample(id, { SALTEDHASHED_SECRET: SECRET });
  });
  afterAll(() => example?.stop());

  test(`earns an ${earns.grade} and leaves no row behind`, async () => {
    expect(await check(example)).toMatchObject({ code: 0, outcome: 'passed', ...earns });
    expect(storedHashes()).toEqual([]);
  });

  test('answers with the scheme and cost that sign-up stores, and logs no password or hash', async () => {
    onTestFinished(() => example.execute(`DELETE FROM ${table}`));
    expect((await signUp(id, example, PASSWORD)).status).toBe(201);
    const { hash } = await (await post(example, BODY, signatureHeaders(SECRET, BODY))).json();

    const reports = [];
    for (const stored of [hash, ...storedHashes()]) {
      const { stdout } = await runCli(['inspect', stored, '--password-stdin', '--json'], { input: PASSWORD });
      reports.push(JSON.parse(stdout));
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
    expect((await post(example, body, signatureHeaders(SECRET, body))).status).toBe(422);
  });

  test('shows a column that cuts the hash', async () => {
    // SQLite ignores declared widths, so a trigger does what a VARCHAR(50) does in a lax MySQL.
    afterEachInsert(`UPDATE ${table} SET ${column} = substr(${column}, 1, 50)`);
    const report = await check(example);
    expect(report).toMatchObject({ code: 1, grade: 'F' });
    expect(report.codes).toContain('short-digest');
  });

  test('takes a request that is a minute old, and one good signature among several', async () => {
    const headers = signedAt(-60);
    headers['webhook-signature'] = `v1,${'A'.repeat(43)}= ${headers['webhook-signature']}`;
    expect((await post(example, BODY, headers)).status).toBe(200);
  });

  test.each([
    ['an unsigned request', () => [BODY, {}]],
    ['an empty request', () => ['', {}]],
    ['a stale request', () => [BODY, signedAt(-400)]],
    ['a request from the future', () => [BODY, signedAt(400)]],
    ['an altered body', () => [BODY.replace('47', '48'), signedAt(0)]],
    ['an altered id', () => [BODY, { ...signedAt(0), 'webhook-id': 'msg_2' }]],
    [
      'a stale request with a new timestamp',
      () => [BODY, { ...signedAt(0), 'webhook-signature': signedAt(-400)['webhook-signature'] }],
    ],
    ['a timestamp that is no number', () => [BODY, { ...signedAt(0), 'webhook-timestamp': 'now' }]],
    ['an empty signature', () => [BODY, { ...signedAt(0), 'webhook-signature': 'v1,' }]],
    ["another site's signature", () => [BODY, signedAt(0, newSigningSecret())]],
  ])('refuses %s without signing anyone up', async (_, request) => {
    // A request that got as far as sign-up would now end in a 500.
    afterEachInsert("SELECT RAISE(ABORT, 'sign-up was reached')");
    expect((await post(example, ...request())).status).toBe(401);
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
    for (const headers of [{}, signedAt(0, '')]) {
      expect((await post(unprotected, BODY, headers)).status).toBe(503);
    }
  });
});

test.each([
  ['node', { ARGON2_MEMORY_KIB: '8192' }, 'B'],
  ['node', { ARGON2_MEMORY_KIB: '512' }, 'C'],
  ['django', { PBKDF2_ITERATIONS: '260000' }, 'B'],
  ['django', { PBKDF2_ITERATIONS: '20000' }, 'C'],
])('the %s example with %o drops to a %s and fails --min-grade A', async (id, setting, grade) => {
  const example = await startExample(id, { SALTEDHASHED_SECRET: SECRET, ...setting });
  onTestFinished(() => example.stop());
  const report = await check(example, '--min-grade', 'A');
  expect(report).toMatchObject({ code: 1, grade });
  expect(report.codes).toContain('low-cost');
});
