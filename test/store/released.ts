import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { DAY } from '../../src/duration.ts';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { STEPS } from '../../src/store/upgrade.ts';
import { apiClient } from '../support/api-client.ts';
import { aSite } from '../support/records.ts';
import { startService } from '../support/service.ts';

const FIXTURES = fileURLToPath(new URL('../fixtures/', import.meta.url));

/** For each released schema: data that its version wrote, and what its API then answered. Never edit them. */
export const RELEASED = readdirSync(FIXTURES)
  .filter((name) => name.startsWith('schema-'))
  .map((name) => ({
    name,
    database: join(FIXTURES, name, 'saltedhashed.db'),
    dump: readFileSync(join(FIXTURES, name, 'dump.jsonl'), 'utf8'),
    ...JSON.parse(readFileSync(join(FIXTURES, name, 'expected.json'), 'utf8')),
  }));

/** Serves the data as of the day that it was written, with no worker, so none of its sites is contacted. */
export async function expectWhole({ dump, token, answers }, settings) {
  const time = { ahead: Date.parse(JSON.parse(dump.split('\n')[0]).exportedAt) - Date.now() };
  const service = await startService(settings, { role: 'web', time });
  const owner = apiClient(service.url, token);
  for (const [path, answer] of Object.entries(answers)) {
    expect(await owner.get(path), path).toMatchObject(answer);
  }
  for (const { host, confirmed, suspended } of answers['/sites'].items) {
    expect((await service.badge(host)) !== 'not confirmed').toBe(confirmed);
    const status = await service.web.publicRecord.statusOf(host);
    if (confirmed) expect(status.history).toMatchObject([{ grade: status.pass.grade, gap: false }]);
    expect(await service.store.suspensions.has(host)).toBe(suspended);
  }
  const [{ id, baseUrl }] = answers['/sites'].items;
  expect((await owner.call('PATCH', `/sites/${id}`, { paused: true })).status).toBe(200);
  expect((await owner.call('POST', '/sites', { baseUrl, endpointPath: '/x' })).status).toBe(409);
  await service.stop();
}

/** A dump without the header's date and the checksums that follow from it. */
export function recordsIn(dump) {
  const lines = dump.trimEnd().split('\n').slice(1, -1);
  return lines.map((line) => JSON.parse(line)).map(({ collection, record }) => ({ collection, record }));
}

/** What the release stored, record for record, is still there. An upgrade only adds to it. */
export async function expectUpgraded(store) {
  const stored = [];
  for await (const entry of store.bulk.readAll()) stored.push(entry);
  expect(stored).toMatchObject(recordsIn(RELEASED[0].dump));
  const [passing] = stored.filter(({ record }) => record.pass).map(({ record }) => record);
  expect(Object.keys(passing).sort()).toEqual(Object.keys(aSite('a.example')).sort());
  // The release ran with the default interval, whatever the setting is now.
  const pass = { ...passing.pass, expiresAt: passing.pass.checkedAt + 3 * DAY, signInPath: null };
  expect(await store.passes.ofHosts([passing.host])).toEqual([{ host: passing.host, ...pass }]);
  for (const { collection, record } of stored) {
    if (collection === 'alerts')
      expect(record).toMatchObject({ touchedAt: record.createdAt, waitAsked: false, recipientId: null });
  }
}

/** `open` opens the data of schema 1, under a last step that changes a value inside one field and removes another. */
export async function expectAnyStepApplied(open) {
  const step = vi
    .spyOn(STEPS[SCHEMA_VERSION - 1], 'sites')
    .mockImplementation(({ recheck: _removed, ...site }) => ({
      ...site,
      ownership: { ...site.ownership, state: 'changed' },
    }));
  onTestFinished(() => step.mockRestore());
  const sites = await (await open()).sites.list({ limit: 10 });
  expect(sites.map((site) => [site.ownership.state, 'recheck' in site])).toEqual(
    Array(4).fill(['changed', false]),
  );
}
