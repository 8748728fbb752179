import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY, HOUR } from '../src/duration.js';
import { recorded } from '../src/monitor/checks/recording.js';
import { aReport } from '../test/support/records.js';
import { atMost, inTurns, type Measurement, millisecondsOf, reported } from './measurement.js';
import { wordyHost } from './names.js';
import { type Bench, type Population, populate } from './population.js';
import { type Server, startService } from './processes.js';

const ROUNDS = 1000;

interface Subject {
  service: Server;
  startSeconds: number;
  works: Record<string, () => Promise<void>>;
  close(): Promise<unknown>;
}

/** The scheduler's and the checker's own writes for one check, with every site in the queue. */
async function claimAndRecord({ store, writer }: Population): Promise<void> {
  const now = Date.now();
  const claim = { dueBy: now + 12 * HOUR, skipAccounts: [], lease: randomUUID(), until: now + DAY };
  const { site } = await store.schedule.claim(claim);
  const result = { report: aReport('A'), memory: site.memory, sighting: undefined, requested: false };
  assert(await writer.change(site.id, (latest) => recorded(latest, { ...result, checkedAt: now }, DAY)));
}

/** A web process alone, so no site is ever contacted. Each request must be answered with the words given. */
async function subjectOf(bench: Bench, size: number): Promise<Subject> {
  const dueAt = (): number => Date.now() + Math.round(HOUR * (1 + 10 * Math.random()));
  const population = await populate(bench, { size, hostOf: wordyHost, siteOf: () => ({ dueAt: dueAt() }) });
  const session = await population.credentials.issue('session', population.accountIds[0], 'bench');
  const options = {
    agent: new Agent({ keepAlive: true }),
    headers: { cookie: `saltedhashed-session=${session}` },
  };
  const startedAt = performance.now();
  const service = await startService(population.settings, 'web');
  async function visit(path: string, words: string): Promise<void> {
    const page = await text((await once(get(service.url + path, options), 'response'))[0]);
    assert(page.includes(words), `${path} lacks "${words}"`);
  }
  const search = (query: string, words: string): Promise<void> => visit(`/directory?q=${query}`, words);
  await search('shop', 'Next page');

  const pick = (): number => Math.floor(Math.random() * size);
  /** The same sort of name, of a site that neither database has. */
  const absent = (): string => wordyHost(2_000_000 + pick());
  const works = {
    'home page': () => visit('/', 'Add your site'),
    badge: () => visit(`/badge/${wordyHost(pick())}.svg`, 'We store passwords securely'),
    'status page': () => visit(`/status/${wordyHost(pick())}`, 'passed its password'),
    'status page of an unknown site': () => visit(`/status/${absent()}`, 'is not confirmed'),
    directory: () => visit(`/directory?after=${wordyHost(pick()).slice(0, 2)}`, 'Next page'),
    'search that fills a page': () => search('shop', 'Next page'),
    'search for one site': () => search(wordyHost(pick()), 'seal small'),
    'search for a name that is absent': () => search(absent(), 'No confirmed site'),
    'search for letters that are absent': () => search('qqqq', 'No confirmed site'),
    dashboard: () => visit('/dashboard', 'Next page'),
    'claiming and recording a check': () => claimAndRecord(population),
  };
  const close = (): Promise<unknown> => Promise.all([service.stop(), population.store.close()]);
  return { service, startSeconds: (performance.now() - startedAt) / 1000, works, close };
}

export async function measureMillion(bench: Bench): Promise<Measurement[]> {
  const subjects = [await subjectOf(bench, 100_000), await subjectOf(bench, 1_000_000)];
  await sleep(15_000);
  const results: Measurement[] = [];
  for (const name of Object.keys(subjects[0].works)) {
    const timed = subjects.map(
      ({ works }) =>
        () =>
          millisecondsOf(works[name]),
    );
    const [small, large] = await inTurns(ROUNDS, timed);
    results.push(atMost(`${name}, 1,000,000 sites over 100,000`, large / small, 'times', 1.5));
    results.push(reported(`${name}, 1,000,000 sites`, large, 'ms'));
  }
  const { service, startSeconds } = subjects[1];
  results.push(
    atMost('a web process at 1,000,000 sites, after all of that', service.megabytes('VmRSS'), 'MB', 300),
    reported('the same at its peak', service.megabytes('VmHWM'), 'MB'),
    reported('from its start to its first search', startSeconds, 's'),
  );
  await Promise.all(subjects.map(({ close }) => close()));
  return results;
}
