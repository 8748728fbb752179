import { join } from 'node:path';
import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { PassBoard } from '../../src/sites/pass-board.ts';
import { badgePassOf } from '../../src/sites/pass-table/table.ts';
import { SiteWriter } from '../../src/sites/site-writer.ts';
import { openSqlite } from '../../src/store/sqlite/open.ts';
import { aPassingSite } from '../support/records.ts';
import { scratchFolder } from '../support/scratch.ts';

const HOST = 'a.example';

/** A board that has loaded one pass, and a writer that stands for another process. */
async function loaded() {
  const store = openSqlite(join(scratchFolder(), 'test.db'));
  onTestFinished(store.close);
  const time = { now: 1_800_000_000_000 };
  const site = aPassingSite(HOST, time.now);
  await store.sites.insert(site);
  const passes = { ...store.passes };
  const board = new PassBoard({
    passes,
    clock: () => time.now,
    log: pino({ level: 'silent' }),
  });
  await board.poll();
  const fail = () => new SiteWriter(store, Date.now).change(site.id, (latest) => ({ ...latest, pass: null }));
  return { store, passes, board, site, time, fail };
}

it('answers from memory, for known and unknown hosts alike', async () => {
  const { board, site } = await loaded();
  expect([board.passOf(HOST), board.passOf('b.example')]).toEqual([badgePassOf(site.pass), null]);
});

it('ends a pass at its own end exactly', async () => {
  const { board, site, time } = await loaded();
  time.now = site.pass.expiresAt - 1;
  await board.poll();
  expect(board.passOf(HOST)).not.toBeNull();
  time.now += 1;
  expect(board.passOf(HOST)).toBeNull();
});

it("follows another process's change at the next poll, and within five seconds with no poll at all", async () => {
  const polled = await loaded();
  await polled.fail();
  await polled.board.poll();
  expect(polled.board.passOf(HOST)).toBeNull();

  const stalled = await loaded();
  await stalled.fail();
  stalled.time.now += 4999;
  expect(await stalled.board.passOf(HOST)).toBeNull();
});

it('shows a change of this process at once, even one made during a poll', async () => {
  const { store, passes, board, fail } = await loaded();
  board.touched(HOST, Promise.resolve());
  passes.ofHosts = async (hosts) => {
    passes.ofHosts = store.passes.ofHosts;
    const stale = await store.passes.ofHosts(hosts);
    await fail();
    board.touched(HOST, Promise.resolve());
    return stale;
  };
  await board.poll();
  expect(await board.passOf(HOST)).toBeNull();
});

it('shows a change of this process that can be read but is not yet acknowledged', async () => {
  const { board, fail } = await loaded();
  board.touched(HOST, new Promise(() => {}));
  await board.poll();
  await fail();
  expect(await board.passOf(HOST)).toBeNull();
});

it('drops a site whose tombstone it slept through', async () => {
  const { store, board, site, time } = await loaded();
  await store.sites.remove(site, time.now, null);
  await store.sites.purge(site.id);
  time.now += 600_000;
  await board.poll();
  expect(board.passOf(HOST)).toBeNull();
});

it('finds a host for a search once it has loaded, and one that this process has just written', async () => {
  const { passes, board, time } = await loaded();
  const fresh = new PassBoard({ passes, clock: () => time.now, log: pino({ level: 'silent' }) });
  expect(await fresh.hostsContaining('exam', '', 5)).toEqual([HOST]);
  board.touched('b.example', Promise.resolve());
  expect(await board.hostsContaining('exam', '', 5)).toEqual([HOST, 'b.example']);
});

it('shows no pass while it cannot reach the store, and recovers', async () => {
  const { store, passes, board, time } = await loaded();
  passes.changes = () => Promise.reject(new Error('down'));
  time.now += 5000;
  await board.poll();
  expect(board.passOf(HOST)).toBeNull();
  passes.changes = store.passes.changes;
  await board.poll();
  expect(board.passOf(HOST)).toMatchObject({ grade: 'A' });
});
