import type { Command } from 'commander';
import { HashGate } from '../hashes/gate.js';
import { Interrupted, walkSite } from '../walk/walk.js';
import { EXIT } from './exit.js';
import { RUNS_COMMANDS, type SiteFileOptions, siteFileCommand, siteIn, stopSignal } from './site-file.js';
import { type SiteOptions, termsOf, withSiteOptions } from './site-options.js';
import { Progress } from './terminal/progress.js';
import { EXIT_CODES_HELP, showVerdict } from './terminal/verdict.js';
import { walkTables } from './terminal/walk-tables.js';

interface WalkOptions extends SiteOptions, SiteFileOptions {
  verbose?: boolean;
}

async function walk(file: string, options: WalkOptions): Promise<void> {
  const { wrongPasswords, ...terms } = termsOf(options);
  const { site, ...account } = await siteIn(file, options);
  const { SALTEDHASHED_PEPPER: pepper } = process.env;
  const progress = new Progress(options.verbose === true);
  const signal = stopSignal();
  signal.addEventListener('abort', () =>
    progress.say(
      'Stopping, and putting the first password back. Press Ctrl-C again to leave that to the next run.',
    ),
  );

  try {
    const report = await walkSite(
      { ...site, wrongPasswords: wrongPasswords ?? site.wrongPasswords },
      {
        ...terms,
        ...account,
        pepper: pepper ? Buffer.from(pepper) : undefined,
        hasher: new HashGate().hasherFor('command line'),
        signal,
        onProgress: (way, doing) => progress.show(`${way}: ${doing}`),
        onRequest: (_, request) => progress.list(`  ${request}`),
      },
    ).finally(() => progress.clear());
    showVerdict(
      report,
      [['Site', site.origins[0].origin]],
      { ...options, requireSignIn: true },
      walkTables(report),
    );
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    progress.say(`saltedhashed: ${error.message}`);
    process.exitCode = EXIT.interrupted;
  }
}

export function walkCommand(): Command {
  const command = siteFileCommand('walk')
    .description(
      'Uses a site through its own pages, as a user does, and grades what each way of setting a password stores.',
    )
    .option('--verbose', 'list each step and request, with no secret');
  return withSiteOptions(command)
    .addHelpText(
      'after',
      `
SALTEDHASHED_PASSWORD is the account's password, which is put back at the end.
SALTEDHASHED_PEPPER is the site's pepper, if it has one.
${RUNS_COMMANDS}

${EXIT_CODES_HELP}, a way or a search that could not be run, or no verified sign-in`,
    )
    .action(walk);
}
