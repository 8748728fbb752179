import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { atLeast, atMost, inTurns, type Measurement, quantile, reported } from './measurement.js';
import { type Bench, makeDue, type Population, populate } from './population.js';
import { type Server, startScript, startService } from './processes.js';
import { checksRecorded } from './service-metrics.js';
import { visitBadges } from './visitors.js';

const SCRIPT = fileURLToPath(new URL('badges.lua', import.meta.url));

async function throughput(bench: Bench, service: Server, bare: Server, size: number): Promise<Measurement[]> {
  let bytesEach: number | undefined;
  const load = (server: Server, sites: number) => async (): Promise<number> => {
    const args = ['-t1', '-c32', '-d2s', '-s', SCRIPT, server.url, '--', String(sites), bench.sitesPort];
    const { stdout } = await promisify(execFile)('wrk', args);
    const [perSecond, bytes] = JSON.parse(stdout.slice(stdout.lastIndexOf('[')));
    // An error, or a badge with no pass, has another size.
    bytesEach ??= bytes;
    assert(Math.abs(bytes - bytesEach) < 1, `${bytes} bytes in a reply, not ${bytesEach}`);
    return perSecond;
  };
  const [yardstick, spread, hot] = await inTurns(15, [
    load(bare, size),
    load(service, size),
    load(service, 1000),
  ]);
  return [
    atLeast('badges of 100,000 sites, over a bare route', spread / yardstick, 'times', 0.5),
    atLeast('badges of 1,000 hot sites, over a bare route', hot / yardstick, 'times', 0.8),
    reported('badges of 100,000 sites', spread, 'a second'),
  ];
}

async function latency(service: Server, bare: Server, population: Population): Promise<Measurement[]> {
  const p99 = async ({ url }: Server): Promise<number> =>
    quantile(await visitBadges(url, population, 30), 0.99);
  await visitBadges(service.url, population, 10);
  const idle = await p99(service);
  await makeDue(population, 1, Date.now());
  await sleep(5000);
  const before = await checksRecorded(service);
  const busy = await p99(service);
  // Shows how much of the wait is for a core, which no server on this machine escapes.
  const bareBusy = await p99(bare);
  const after = await checksRecorded(service);
  assert(before < after && after < population.accountIds.length, 'the sweep did not last');
  return [
    atMost('badge p99 in a saturating sweep, over idle', busy / idle, 'times', 5),
    reported('badge p99, idle', idle, 'ms'),
    reported('badge p99 in the sweep', busy, 'ms'),
    reported('p99 of the bare route beside that sweep', bareBusy, 'ms'),
  ];
}

export async function measureBadges(bench: Bench): Promise<Measurement[]> {
  const population = await populate(bench, { size: 100_000 });
  const service = await startService(population.settings);
  await sleep(15_000);
  const bare = await startScript('bare-server.mjs', `${service.url}/badge/${population.hostOf(0)}.svg`);
  const results = [
    ...(await throughput(bench, service, bare, population.size)),
    ...(await latency(service, bare, population)),
  ];
  await Promise.all([service.stop(), bare.stop(), population.store.close()]);
  return results;
}
