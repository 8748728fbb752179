import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY, HOUR } from '../src/duration.js';
import { recorded } from '../src/monitor/checks/recording.js';
import { aReport } from '../test/support/records.js';
import { atMost, inTurns, type Measurement, millisecondsOf, reported } from './measurement.js';
import { type Bench, type Population, populate } from './population.js';
import { startService } from './processes.js';

const ROUNDS = 1000;

/** The scheduler's and the checker's own writes for one check, with every site in the queue. */
async function claimAndRecord({ store, writer }: Population): Promise<void> {
  const now = Date.now();
  const claim = { dueBy: now + 12 * HOUR, skipAccounts: [], lease: randomUUID(), until: now + DAY };
  const { site } = await store.schedule.claim(claim);
  const result = { report: aReport('A'), memory: site.memory, sighting: undefined, requested: false };
  assert(await writer.change(site.id, (latest) => recorded(latest, { ...result, checkedAt: now }, DAY)));
}

async function firstPage(url: string, session: string): Promise<void> {
  const page = await (await fetch(url, { headers: { cookie: `saltedhashed-session=${session}` } })).text();
  assert(page.includes('Next page'), `${url} is not a full page`);
}

async function worksAt(bench: Bench, size: number) {
  // Due in an order of their own, and too late for the service to take them.
  const population = await populate(bench, {
    size,
    siteOf: () => ({ dueAt: Date.now() + Math.round(HOUR * (1 + 10 * Math.random())) }),
  });
  const service = await startService(population.settings);
  const session = await population.credentials.issue('session', population.accountIds[0], 'bench');
  const works: Record<string, () => Promise<void>> = {
    'first page of the dashboard': () => firstPage(`${service.url}/dashboard`, session),
    'first page of the directory': () => firstPage(`${service.url}/directory`, session),
    'claiming and recording a check': () => claimAndRecord(population),
  };
  return { works, close: (): Promise<unknown> => Promise.all([service.stop(), population.store.close()]) };
}

export async function measureGrowth(bench: Bench): Promise<Measurement[]> {
  const sizes = [await worksAt(bench, 10_000), await worksAt(bench, 100_000)];
  await sleep(15_000);
  const results: Measurement[] = [];
  for (const name of Object.keys(sizes[0].works)) {
    const [small, large] = await inTurns(
      ROUNDS,
      sizes.map(
        ({ works }) =>
          () =>
            millisecondsOf(works[name]),
      ),
    );
    results.push(atMost(`${name}, 100,000 sites over 10,000`, large / small, 'times', 1.2));
    results.push(reported(`${name}, 100,000 sites`, large, 'ms'));
  }
  await Promise.all(sizes.map(({ close }) => close()));
  return results;
}
