import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { type Running, startService, stopOnSignal } from '../service/process.js';
import type { Account, Site } from '../store/records.js';
import { publicLinks } from '../web/site-links.js';
import { ENDPOINT_PATH, SAMPLES, type Sample, startSample } from './demo/sample-sites.js';

const OWNER = 'demo@example.com';

/** Takes a sample the way of any site: registered, proven, and checked by the scheduler. */
async function checked(sample: Sample, owner: Account, { core, service }: Running): Promise<Site> {
  const { url, publishToken } = await startSample(sample);
  let site = await core.sites.register(owner.id, { baseUrl: url, endpointPath: ENDPOINT_PATH });
  publishToken(site.ownershipToken);
  await service.web?.proofs.prove(site, owner);
  while (!site.latestCheck) {
    await sleep(100);
    site = await core.sites.managed(owner.id, site.id);
  }
  return site;
}

async function runDemo(): Promise<void> {
  const dataDir = mkdtempSync(join(tmpdir(), 'saltedhashed-demo-'));
  process.on('exit', () => rmSync(dataDir, { recursive: true, force: true }));
  // Only the port is taken from outside: the demo must never touch a real database or mail server.
  const running = await startService(
    {
      PORT: process.env.PORT || '0',
      DATA_DIR: dataDir,
      ALLOW_PRIVATE_TARGETS: 'true',
      SIGN_UP: 'closed',
      CHECK_INTERVAL: '30s',
      LOG_LEVEL: 'warn',
    },
    'all',
  );
  const { core, service, url } = running;
  stopOnSignal(service.stop);

  const owner = await core.accounts.ensure(OWNER);
  const rows = SAMPLES.map(async (sample) => {
    const { host, latestCheck } = await checked(sample, owner, running);
    const result = [latestCheck?.outcome, latestCheck?.grade].join(' ');
    return `  ${sample.name.padEnd(13)} ${result.padEnd(12)} ${publicLinks(core.config, host).statusUrl}`;
  });
  const lines = [
    `SaltedHashed is running at ${url} with ${SAMPLES.length} sample sites, checked every 30 seconds.\n`,
    'What visitors see:',
    ...(await Promise.all(rows)),
    `\nWhat the owner (${OWNER}) sees, with findings and fixes:`,
    `  ${url}/sign-in/confirm?token=${await core.credentials.issue('sign-in-link', OWNER, '/dashboard')}`,
    '\nPress Ctrl-C to stop. Nothing is kept.\n',
  ];
  process.stdout.write(lines.join('\n'));
}

export function demoCommand(): Command {
  return new Command('demo')
    .description('run the service with sample sites on loopback, in a throw-away database')
    .addHelpText(
      'after',
      '\nIt listens on PORT if that is set, else on a free port, and ignores every other setting.',
    )
    .action(runDemo);
}
