// What the commands that take a site file share.
import { Command } from 'commander';
import { SECOND } from '../duration.js';
import { UsageError } from '../usage-error.js';
import type { Site } from '../walk/site/site.js';
import { readSiteFile } from '../walk/site/site-file.js';

export interface SiteFileOptions {
  state?: string;
}

export const RUNS_COMMANDS =
  'A site file runs commands, as a Makefile does. Use only one that you have read.';

/** Aborts at Ctrl-C or SIGTERM. Another ends the process, unless it comes at once, as when npx passes the first one on. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      stop.abort();
      setTimeout(() => process.removeAllListeners(name), SECOND).unref();
    });
  }
  return stop.signal;
}

export function siteFileCommand(name: string): Command {
  return new Command(name)
    .argument('<site-file>', "a YAML file that names the site's pages, and a command that reads the row")
    .option('--state <file>', "where the account's password is kept meanwhile (default: SITE-FILE.state)");
}

export async function siteIn(
  file: string,
  { state }: SiteFileOptions,
): Promise<{ site: Site; password: string; statePath: string }> {
  const site = await readSiteFile(file);
  const password = process.env.SALTEDHASHED_PASSWORD;
  if (!password) throw new UsageError("set SALTEDHASHED_PASSWORD to the password of the site file's account");
  return { site, password, statePath: state || `${file}.state` };
}
