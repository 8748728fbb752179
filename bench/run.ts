// Usage: npm run bench -- [sweep] [badges] [check] [pages] [walk] [audit] [search] [million] [soak] [SQLite] [MongoDB]
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startMongod } from '../test/support/mongo.js';
import { measureAudit } from './audit.js';
import { measureBadges } from './badges.js';
import { measureCheck } from './check.js';
import type { Measurement } from './measurement.js';
import { measureMillion } from './million.js';
import { measurePages } from './pages.js';
import { type Bench, OWNERSHIP_TOKEN } from './population.js';
import { startScript } from './processes.js';
import { measureSoak } from './soak.js';
import { measureSweep } from './sweep.js';
import { measureSearch, measureWalk } from './walk.js';

const PARTS = { sweep: measureSweep, badges: measureBadges, million: measureMillion, soak: measureSoak };
/** These run only when they are named, which keeps the usual run under six minutes. */
const ON_REQUEST = ['audit', 'search', 'million', 'soak', 'MongoDB'];
const FORMER_NAMES: Record<string, string> = { growth: 'million', memory: 'soak' };
/** These need no service. */
const COMMANDS = {
  check: measureCheck,
  pages: measurePages,
  walk: measureWalk,
  search: measureSearch,
  audit: measureAudit,
};
const STORES = ['SQLite', 'MongoDB'];
const SECRET_KEY = 'a key for the benchmark, which guards nothing';

const asked = process.argv.slice(2).map((name) => FORMER_NAMES[name] ?? name);
const parts = Object.keys({ ...PARTS, ...COMMANDS });
if (asked.some((name) => ![...parts, ...STORES].includes(name))) {
  console.error(`usage: npm run bench -- [any of ${[...parts, ...STORES].join(', ')}]`);
  process.exit(2);
}

/** Those that were named, or all the usual ones if none was. */
function chosen(names: string[]): string[] {
  return names.some((name) => asked.includes(name))
    ? names.filter((name) => asked.includes(name))
    : names.filter((name) => !ON_REQUEST.includes(name));
}

function print(store: string, measurements: Measurement[]): void {
  for (const { measure, value, unit, target } of measurements) {
    const figure = `${value.toFixed(value < 100 ? 2 : 0).padStart(6)} ${unit}`;
    const verdict = target ? `${target.met ? 'met' : 'MISSED'}: ${target.text}` : '';
    console.log(`${store.padEnd(8)}${measure.padEnd(68)}${figure.padEnd(17)}${verdict}`.trimEnd());
    if (target?.met === false) process.exitCode = 1;
  }
}

/** Each part gets its own mongod or folder, so that none works in another's wake. */
async function onStore(store: string, measure: (bench: Bench) => Promise<Measurement[]>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-bench-'));
  const sites = await startScript('sites-server.mjs', OWNERSHIP_TOKEN);
  const mongod = store === 'MongoDB' ? await startMongod() : undefined;
  const newDatabase = (): Record<string, string> =>
    mongod
      ? { SECRET_KEY, MONGODB_URL: mongod.newDatabaseUrl() }
      : { SECRET_KEY, DATA_DIR: mkdtempSync(join(folder, 'data-')) };
  try {
    print(store, await measure({ newDatabase, sitesPort: new URL(sites.url).port }));
  } finally {
    await Promise.all([sites.stop(), mongod?.stop()]);
    rmSync(folder, { recursive: true });
  }
}

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
for (const part of chosen(parts)) {
  if (part in COMMANDS) print('', await COMMANDS[part as keyof typeof COMMANDS]());
  else for (const store of chosen(STORES)) await onStore(store, PARTS[part as keyof typeof PARTS]);
}
console.log(`Done in ${(process.uptime() / 60).toFixed(1)} minutes.`);
