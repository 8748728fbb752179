import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { atLeast, atMost, inTurns, type Measurement, median, quantile, reported } from './measurement.js';
import { type Bench, makeDue, type Population, populate } from './population.js';
import { type Server, startScript, startService } from './processes.js';
import { checksRecorded, metric } from './service-metrics.js';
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
  // A shared machine's speed drifts from second to second, so each ratio is of two neighbouring runs.
  const rounds: number[][] = [];
  for (let round = 0; round < 15; round++) rounds.push(await inTurns(1, servers.map(load)));
  const over = (other: number): number => median(rounds.map((rates) => rates[1] / rates[other]));
  return [
    atLeast('badges of 100,000 sites, over a bare route', over(0), 'times', 0.9),
    reported('badges of 100,000 sites', median(rounds.map(([, web]) => web)), 'a second'),
    atLeast('badges with bin/next-tick.cjs, over without', over(2), 'times', 1.05),
  ];
}

/**
 * The p99 of a server and of the bare route, in turns, while `worker` is in a sweep that fills every core.
 * The bare route shows how much of the wait is for a core, which no server on this machine escapes.
 */
async function p99InSweep(
  population: Population,
  { server, worker, bare }: Record<'server' | 'worker' | 'bare', Server>,
  secondsATurn: number,
): Promise<number[]> {
  // A search waits until the passes are loaded. The first seconds of the sweep are not counted either.
  await fetch(`${server.url}/directory?q=absent`);
  await visitBadges(server.url, population, 3);
  const times: number[][] = [[], []];
  for (let round = 0; round < 7; round++) {
    for (const [index, { url }] of [server, bare].entries())
      times[index].push(...(await visitBadges(url, population, secondsATurn)));
  }
  const stillDue = (await population.store.schedule.earliestDueAt()) < Date.now();
  assert(stillDue && (await metric(worker, 'checks_in_hand')) > 0, 'the sweep did not last');
  assert.equal(await checksRecorded(worker, 'unreachable'), 0);
  return times.map((each) => quantile(each, 0.99));
}

async function latency(web: Server, bare: Server, population: Population): Promise<Measurement[]> {
  const idle = quantile(await visitBadges(web.url, population, 5), 0.99);

  const worker = await startService(population.settings, 'worker');
  const [apart, bareApart] = await p99InSweep(population, { server: web, worker, bare }, 3);
  await Promise.all([worker.stop(), web.stop()]);

  const both = await startService(population.settings);
  const [together, bareTogether] = await p99InSweep(population, { server: both, worker: both, bare }, 1);
  await both.stop();
  return [
    atMost(
      "badge p99 of a web process beside a worker, over the bare route's",
      apart / bareApart,
      'times',
      1.2,
    ),
    reported('badge p99 of the web process', apart, 'ms'),
    reported('badge p99 of the web process, with no sweep', idle, 'ms'),
    reported(
      "badge p99 with both roles in one process, over the bare route's",
      together / bareTogether,
      'times',
    ),
    reported('badge p99 with both roles in one process', together, 'ms'),
  ];
}

export async function measureBadges(bench: Bench): Promise<Measurement[]> {
  const population = await populate(bench, { size: 100_000 });
  // Long before the sweep, since on MongoDB a web process reads each write again for ten seconds.
  await makeDue(population, 1, Date.now());
  const web = await startService(population.settings, 'web');
  const preload = `--require ${JSON.stringify(fileURLToPath(new URL('without-next-tick.cjs', import.meta.url)))}`;
  const untuned = await startService({ ...population.settings, NODE_OPTIONS: preload }, 'web');
  // V8 collects garbage once a process has been quiet for a while, which is what next-tick.cjs is for.
  await sleep(15_000);
  const bare = await startScript('bare-server.mjs', `${web.url}/badge/${population.hostOf(0)}.svg`);
  const results = await throughput(bench, [bare, web, untuned], population.size);
  await untuned.stop();
  results.push(...(await latency(web, bare, population)));
  await Promise.all([bare.stop(), population.store.close()]);
  return results;
}
