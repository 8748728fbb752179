import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import bcrypt from 'bcrypt';
import { runCheck } from '../src/check/run-check.js';
import { HashGate } from '../src/hashes/gate.js';
import { OutboundClient } from '../src/net/client.js';
import { atMost, type Measurement, millisecondsOf, reported } from './measurement.js';
import { type Bench, populate } from './population.js';
import { startService } from './processes.js';
import { checksRecorded } from './service-metrics.js';

const SITES = 70;
const HANGING = SITES / 10;
/** Seven answers, each hashed by the site and again by us. */
const HASHES_IN_A_CHECK = 14;

/** What the sweep's hashes alone take on all cores, from a sample of a fifth of them. */
async function hashingSeconds(): Promise<number> {
  let left = (SITES * HASHES_IN_A_CHECK) / 5;
  const core = async (): Promise<void> => {
    while (left-- > 0) await bcrypt.hash('twenty characters: 1', 10);
  };
  const cores = (): Promise<unknown> => Promise.all(Array.from({ length: availableParallelism() }, core));
  return (5 * (await millisecondsOf(cores))) / 1000;
}

/** From the moment the sites are due to the last healthy one's result. Those that hang are first in line. */
async function sweepSeconds(bench: Bench, hanging: number): Promise<number> {
  const { settings, store, writer, hostOf, size } = await populate(bench, {
    size: SITES + hanging,
    perAccount: 10,
    siteOf: (index) => (index < SITES ? {} : { endpointPath: '/hang' }),
  });
  const service = await startService(settings);
  // A worker looks for due sites on each whole second.
  const dueAt = Math.ceil(Date.now() / 1000) * 1000 + 1000;
  for (const { id, endpointPath } of await store.sites.list({ limit: size })) {
    await writer.change(id, (site) => ({ ...site, dueAt: dueAt - (endpointPath === '/hang' ? 1 : 0) }));
  }
  while ((await checksRecorded(service)) < SITES) {
    assert.equal((await checksRecorded(service, 'failed')) + (await checksRecorded(service, 'unproven')), 0);
    await sleep(2000);
  }
  assert.equal(await checksRecorded(service, 'unreachable'), size - SITES);
  await service.stop();
  const passes = await store.passes.ofHosts(Array.from({ length: SITES }, (_, index) => hostOf(index)));
  await store.close();
  assert(passes.every(({ checkedAt, grade }) => checkedAt > dueAt && grade === 'A'));
  return (Math.max(...passes.map(({ checkedAt }) => checkedAt)) - dueAt) / 1000;
}

/** The same checks one after another, as the 2014 service made them, with no database to write to. */
async function oneAtATimePerSecond({ sitesPort }: Bench): Promise<number> {
  const checks = 10;
  const services = {
    outbound: new OutboundClient({ userAgent: 'bench', allowPrivate: true }),
    hasher: new HashGate({ slots: 1 }).hasherFor('bench'),
  };
  const endpoint = new URL(`http://127.0.0.1:${sitesPort}/bcrypt-10`);
  const ms = await millisecondsOf(async () => {
    for (let done = 0; done < checks; done++) {
      assert.equal((await runCheck({ endpoint }, services)).report.grade, 'A');
    }
  });
  return checks / (ms / 1000);
}

export async function measureSweep(bench: Bench): Promise<Measurement[]> {
  // A machine's speed drifts, so each sweep is set against the samples on either side of it.
  const before = await hashingSeconds();
  const healthy = await sweepSeconds(bench, 0);
  const between = await hashingSeconds();
  const withHanging = await sweepSeconds(bench, HANGING);
  const after = await hashingSeconds();
  return [
    atMost(
      `sweep of ${SITES} sites, over its hashes alone`,
      healthy / ((before + between) / 2),
      'times',
      1.05,
    ),
    atMost(`the same with ${HANGING} more that hang`, withHanging / ((between + after) / 2), 'times', 1.1),
    reported('checks in the sweep', SITES / healthy, 'a second'),
    reported('checks one site at a time', await oneAtATimePerSecond(bench), 'a second'),
  ];
}
