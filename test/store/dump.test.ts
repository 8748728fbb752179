import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { importDump } from '../../src/store/dump/import.ts';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { openSqlite } from '../../src/store/sqlite/open.ts';
import { runCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SECRET_KEY } from '../support/serve.ts';
import { expectWhole, RELEASED, recordsIn } from './released.ts';

const newTarget = () => ({ DATA_DIR: scratchFolder(), SECRET_KEY });
const { dump } = RELEASED.find(({ name }) => name === `schema-${SCHEMA_VERSION}`);
const lines = dump.trimEnd().split('\n');

function emptyStore(folder = scratchFolder()) {
  const store = openSqlite(join(folder, 'saltedhashed.db'));
  onTestFinished(store.close);
  return store;
}
const load = (store, bytes) => importDump(store, Readable.from([Buffer.from(bytes)]), () => {}, DAY);

describe.each(RELEASED)('data of $name', (released) => {
  it('opens whole as a SQLite file', async () => {
    const env = newTarget();
    copyFileSync(released.database, join(env.DATA_DIR, 'saltedhashed.db'));
    await expectWhole(released, env);
  });

  it('opens whole as a dump', async () => {
    const env = newTarget();
    expect(await runCli(['import'], { env, input: released.dump })).toMatchObject({ code: 0, stderr: '' });
    await expectWhole(released, env);
  });
});

it('exports what it imported', async () => {
  const env = newTarget();
  await runCli(['import'], { env, input: dump });
  expect(recordsIn((await runCli(['export'], { env })).stdout)).toEqual(recordsIn(dump));
});

it.each([
  ['CRLF and a byte-order mark', `\uFEFF${dump.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${dump}`, 'utf16le')],
  ['no last line end', dump.trimEnd()],
])('takes a dump saved with %s', async (_how, bytes) => {
  expect(await load(emptyStore(), bytes)).toBe(lines.length - 2);
});

it.each([
  ['nothing', [], 1],
  ['another file', ['id,email'], 1],
  ['no header', lines.slice(1), 1],
  ['a cut between lines', lines.slice(0, 5), 6],
  ['a cut inside a line', [...lines.slice(0, 4), lines[4].slice(0, 50)], 5],
  ['a missing line', lines.toSpliced(3, 1), 4],
  ['a repeated line', lines.toSpliced(3, 0, lines[2]), 4],
  ['a changed value', lines.with(1, lines[1].replace('owner@', 'other@')), 2],
  ['a second dump after the first', [...lines, ...lines], lines.length + 1],
])('refuses %s at its line, and stores nothing', async (_what, damaged, line) => {
  const store = emptyStore();
  await expect(load(store, damaged.join('\n'))).rejects.toThrow(`refused at line ${line}:`);
  expect([await store.bulk.isEmpty(), await store.meta.get('keyCheck')]).toEqual([true, undefined]);
});

it('refuses a dump cut at any place', async () => {
  const store = emptyStore();
  const refused = (length) => expect(load(store, dump.slice(0, length))).rejects.toThrow(/refused at line/);
  await fc.assert(
    fc.asyncProperty(fc.nat(dump.length - 2), async (length) => void (await refused(length))),
    { seed: 7 },
  );
  expect(await store.bulk.isEmpty()).toBe(true);
});

it('refuses a dump of a newer schema', async () => {
  const newer = dump.replace(/"schemaVersion":\d+/, `"schemaVersion":${SCHEMA_VERSION + 1}`);
  await expect(load(emptyStore(), newer)).rejects.toThrow(/newer SaltedHashed/);
});

it('refuses a wrong key, a missing key and a target that holds data', async () => {
  const env = newTarget();
  const importWith = (more) => runCli(['import'], { env: { ...env, ...more }, input: dump });
  const refusal = (code, words) => ({ code, stderr: expect.stringContaining(words) });
  expect(await importWith({ SECRET_KEY: 'x'.repeat(32) })).toMatchObject(
    refusal(2, 'does not fit this dump'),
  );
  expect(await importWith({ SECRET_KEY: '' })).toMatchObject(refusal(2, 'SECRET_KEY is not set'));

  await runCli(['token', 'create', '--email', 'first@example.com'], { env });
  const exported = async () => recordsIn((await runCli(['export'], { env })).stdout);
  const before = await exported();
  expect(await importWith({})).toMatchObject(refusal(1, 'already holds data'));
  expect([before.length, await exported()]).toEqual([2, before]);
});

it('does not serve half an import, and lets it be run again', async () => {
  const env = newTarget();
  const store = emptyStore(env.DATA_DIR);
  await store.meta.setOnce('importing', 'yes');
  await store.bulk.write('accounts', [recordsIn(dump)[0].record]);
  for (const command of ['serve', 'export']) {
    expect(await runCli([command], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('did not finish'),
    });
  }
  await runCli(['import'], { env, input: dump });
  await expectWhole(RELEASED.at(-1), env);
});

it('exports no empty database from a wrong folder', async () => {
  expect(await runCli(['export'], { env: newTarget() })).toMatchObject({ code: 2, stdout: '' });
});
