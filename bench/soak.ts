import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { HashGate } from '../src/hashes/gate.js';
import { atMost, type Measurement, median, reported } from './measurement.js';
import { type Bench, populate } from './population.js';
import { startService } from './processes.js';
import { checksRecorded } from './service-metrics.js';
import { visitBadges } from './visitors.js';

const IDLE_MB = 150;
const SOAK_SECONDS = 600;

/** One service lives through it all: a minute with nothing due, then ten with every site due. */
export async function measureSoak(bench: Bench): Promise<Measurement[]> {
  const dueAt = Date.now() + 150_000;
  const population = await populate(bench, {
    size: 100_000,
    // Cheap hashes make for many checks, which is what shows a leak; Argon2 is what takes memory.
    siteOf: (index) => ({
      dueAt: dueAt + (index % 10_007),
      endpointPath: index % 7 ? '/bcrypt-7' : '/argon2',
    }),
  });
  await population.store.close();
  const service = await startService(population.settings);
  for (const path of ['', 'directory', `status/${population.hostOf(0)}`]) {
    assert((await fetch(`${service.url}/${path}`)).ok);
  }
  await visitBadges(service.url, population, 5);
  assert(dueAt - Date.now() > 60_000, 'filling the database took too long');
  await sleep(dueAt - Date.now() - 1000);
  const idle = service.megabytes('VmRSS');

  const samples: number[] = [];
  const sampling = setInterval(() => samples.push(service.megabytes('VmRSS')), 250);
  await visitBadges(service.url, population, SOAK_SECONDS);
  clearInterval(sampling);
  const [peak, checks] = [service.megabytes('VmHWM'), await checksRecorded(service)];
  await service.stop();

  const fifth = (n: number): number =>
    median(samples.slice((samples.length * (n - 1)) / 5, (samples.length * n) / 5));
  return [
    atMost('resident memory with 100,000 sites, idle', idle, 'MB', IDLE_MB),
    atMost(
      'resident memory in a sweep, peak',
      peak,
      'MB',
      Math.round(IDLE_MB + new HashGate().memoryBytes / 1e6),
    ),
    atMost(
      'resident memory in minutes 9 and 10 of the soak, over 3 and 4',
      fifth(5) / fifth(2),
      'times',
      1.05,
    ),
    reported('checks in the soak', checks, ''),
  ];
}
