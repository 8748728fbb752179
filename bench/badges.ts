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

async function throughput(bench: Bench, servers: Server[], size: number): Promise<Measurement[]> {
  let bytesEach: number | undefined;
  const load = (server: Server) => async (): Promise<number> => {
    const args = ['-t1', '-c32', '-d1s', '-s', SCRIPT, server.url, '--', String(size), bench.sitesPort];
    const { stdout } = await promisify(execFile)('wrk', args);
    const [perSecond, bytes] = JSON.parse(stdout.slice(stdout.lastIndexOf('[')));
    // An error, or a badge with no pass, has another size.
    bytesEach ??= bytes;
    assert(Math.abs(bytes - bytesEach) < 1, `${bytes} bytes in a reply, not ${bytesEach}`);
    return perSecond;
  };
  const [yardstick, spread, untuned] = await inTurns(21, servers.map(load));
  return [
    atLeast('badges of 100,000 sites, over a bare route', spread / yardstick, 'times', 0.9),
    reported('badges of 100,000 sites', spread, 'a second'),
    atLeast('badges with bin/next-tick.cjs, over without', spread / untuned, 'times', 1.05),
  ];
}

/** The bare route shows how much of the wait is for a core, which no server on this machine escapes. */
async function latency(service: Server, bare: Server, population: Population): Promise<Measurement[]> {
  const idle = quantile(await visitBadges(service.url, population, 10), 0.99);
  await makeDue(population, 1, Date.now());
  await sleep(5000);
  const before = await checksRecorded(service);
  const times: number[][] = [[], []];
  for (let round = 0; round < 12; round++) {
    for (const [index, { url }] of [service, bare].entries())
      times[index].push(...(await visitBadges(url, population, 3)));
  }
  const after = await checksRecorded(service);
  assert(before < after && after < population.accountIds.length, 'the sweep did not last');
  const [busy, bareBusy] = times.map((each) => quantile(each, 0.99));
  return [
    atMost("badge p99 in a saturating sweep, over the bare route's", busy / bareBusy, 'times', 1.5),
    reported('badge p99 in the sweep', busy, 'ms'),
    reported('badge p99, idle', idle, 'ms'),
  ];
}

export async function measureBadges(bench: Bench): Promise<Measurement[]> {
  const population = await populate(bench, { size: 100_000 });
  const service = await startService(population.settings);
  const preload = `--require ${JSON.stringify(fileURLToPath(new URL('without-next-tick.cjs', import.meta.url)))}`;
  const untuned = await startService({ ...population.settings, NODE_OPTIONS: preload }, 'web');
  await sleep(15_000);
  const bare = await startScript('bare-server.mjs', `${service.url}/badge/${population.hostOf(0)}.svg`);
  const results = await throughput(bench, [bare, service, untuned], population.size);
  await untuned.stop();
  results.push(...(await latency(service, bare, population)));
  await Promise.all([service.stop(), bare.stop(), population.store.close()]);
  return results;
}
