import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/duration.ts';
import { checkRetryDelay, nextSlot } from '../../src/monitor/checks/timing.ts';
import { importDump } from '../../src/store/dump/import.ts';
import { SCHEMA_VERSION } from '../../src/store/records.ts';
import { openSqlite } from '../../src/store/sqlite/open.ts';
import { STEPS, upgraded } from '../../src/store/upgrade.ts';
import { scratchFolder } from '../support/scratch.ts';
import { expectAnyStepApplied, expectUpgraded, RELEASED, recordsIn } from './released.ts';

const [SCHEMA_1] = RELEASED;
const recordsOf = (name) =>
  recordsIn(SCHEMA_1.dump).flatMap(({ collection, record }) => (collection === name ? record : []));
const [passing] = recordsOf('sites');
const { checkedAt } = passing.pass;

function opened(path, checkIntervalMs) {
  const store = openSqlite(path, checkIntervalMs);
  onTestFinished(store.close);
  return store;
}

function copyOfRelease() {
  const path = join(scratchFolder(), 'saltedhashed.db');
  copyFileSync(SCHEMA_1.database, path);
  return path;
}

describe('the end of a pass from schema 1', () => {
  const lifeOf = (changes, todaysMs) =>
    upgraded('sites', { ...passing, ...changes }, { from: 1, checkIntervalMs: todaysMs }).pass.expiresAt -
    checkedAt;

  it.each([2 * SECOND, 90 * MINUTE, DAY, 7 * DAY])(
    'is three of the %i ms then in force, whatever is set today',
    (then) => {
      const dueAt = nextSlot(passing.id, checkedAt + then / 2, then);
      expect([SECOND, then, 30 * DAY].map((today) => lifeOf({ dueAt }, today))).toEqual(
        Array(3).fill(3 * then),
      );
    },
  );

  it('is not put off by a longer interval when the site has been down since', () => {
    const latestCheck = { ...passing.latestCheck, checkedAt: checkedAt + 5 * HOUR };
    const down = { failures: 7, latestCheck, dueAt: latestCheck.checkedAt + checkRetryDelay(7, HOUR) };
    expect(lifeOf(down, 30 * DAY)).toBe(3 * HOUR);
  });

  it.each([null, 0, checkedAt + 12_345])(
    "follows today's interval when a due time of %s tells nothing",
    (dueAt) => {
      expect(lifeOf({ dueAt }, HOUR)).toBe(3 * HOUR);
    },
  );
});

it('remembers a reported outage, upgrades an outbox, and leaves a tombstone alone', () => {
  const outbox = { checks: [], alerts: recordsOf('alerts') };
  const site = upgraded('sites', { ...passing, failures: 3, outbox }, { from: 1, checkIntervalMs: DAY });
  expect(site).toMatchObject({
    reported: 'unreachable',
    outbox: { alerts: Array(2).fill({ waitAsked: false }) },
  });
  const tombstone = { id: site.id, host: site.host, removedAt: 1 };
  expect(upgraded('sites', tombstone, { from: 1, checkIntervalMs: DAY })).toBe(tombstone);
});

it('finds in schema 2 the addresses in a hand-over, and a move that was never proven', () => {
  const [site, alert] = ['sites', 'alerts'].map(
    (name) => recordsIn(RELEASED[1].dump).find(({ collection }) => collection === name).record,
  );
  const handedOver = { ...alert, title: 'a.example: a@example.com has handed the site to b@example.com' };
  const moved = {
    ...site,
    ownership: { state: 'unproven' },
    invitations: [{ id: 'i1', email: 'c@example.com', expiresAt: 1 }],
    outbox: { checks: [], alerts: [handedOver] },
  };
  const named = ['a', 'b'].map((name) => ({ id: null, email: `${name}@example.com` }));
  expect(upgraded('sites', moved, { from: 2, checkIntervalMs: DAY })).toMatchObject({
    remindAt: site.lastIdTime + DAY,
    invitations: [{ heldBy: null }],
    outbox: { alerts: [{ title: handedOver.title, named }] },
  });
});

it('upgrades a SQLite file', () => expectUpgraded(opened(copyOfRelease(), 30 * DAY)));

it('upgrades a dump', async () => {
  const store = opened(join(scratchFolder(), 'new.db'));
  await importDump(store, Readable.from([Buffer.from(SCHEMA_1.dump)]), () => {}, HOUR);
  await expectUpgraded(store);
});

it.each(RELEASED.slice(0, SCHEMA_VERSION - 1))(
  'has steps that can be run twice on the records of $name',
  ({ dump }) => {
    const { schemaVersion } = JSON.parse(dump.split('\n')[0]);
    for (let from = schemaVersion; from < SCHEMA_VERSION; from += 1) {
      for (const { collection, record } of recordsIn(dump)) {
        const once = upgraded(collection, record, {
          from: schemaVersion,
          to: from + 1,
          checkIntervalMs: DAY,
        });
        expect(upgraded(collection, once, { from, to: from + 1, checkIntervalMs: HOUR })).toEqual(once);
      }
    }
  },
);

it('applies a step that adds no field to a SQLite file', () =>
  expectAnyStepApplied(() => opened(copyOfRelease())));

it('takes a dump through no step that lies behind it', async () => {
  const step = vi.spyOn(STEPS[1], 'sites');
  const store = opened(join(scratchFolder(), 'new.db'));
  await importDump(store, Readable.from([Buffer.from(RELEASED[1].dump)]), () => {}, HOUR);
  expect(await store.sites.list({ limit: 1 })).toHaveLength(1);
  expect(step).not.toHaveBeenCalled();
});

it('leaves a SQLite file at schema 1 when its upgrade fails halfway', async () => {
  const path = copyOfRelease();
  const raw = new DatabaseSync(path);
  raw.exec("CREATE TRIGGER fault BEFORE UPDATE ON alerts BEGIN SELECT RAISE(ABORT, 'halfway'); END");
  expect(() => openSqlite(path)).toThrow(/halfway/);
  expect(raw.prepare('PRAGMA user_version').all()).toEqual([{ user_version: 1 }]);
  expect(
    raw
      .prepare('SELECT doc FROM sites ORDER BY id')
      .all()
      .map(({ doc }) => JSON.parse(doc)),
  ).toEqual(recordsOf('sites'));
  raw.exec('DROP TRIGGER fault');
  raw.close();
  await expectUpgraded(opened(path));
});
