import { Command } from 'commander';
import { parseEmail } from '../accounts/email.js';
import { withCore } from '../service/core.js';
import { hostIn } from '../sites/host-name.js';
import { UsageError } from '../usage-error.js';

export function hostArgument(typed: string): string {
  const host = hostIn(typed);
  if (host) return host;
  throw new UsageError('Give the host as its status page shows it, such as example.com.');
}

function command(name: string, description: string, suspended: boolean): Command {
  const done = suspended ? 'Suspended' : 'Restored';
  const parent = new Command(name).description(description);
  parent
    .command('account <email>')
    .description(`${name} an account with its sessions, tokens and sites`)
    .action((typed: string) =>
      withCore(async ({ suspensions }) => {
        const email = parseEmail(typed);
        const count = await suspensions.setForAccount(email, suspended);
        process.stdout.write(`${done} ${email}, which has ${count} ${count === 1 ? 'site' : 'sites'}.\n`);
      }),
    );
  parent
    .command('site <host>')
    .description(`${name} a host, whichever account holds it, now or later`)
    .action((typed: string) =>
      withCore(async ({ suspensions }) => {
        const host = hostArgument(typed);
        let note = '';
        if (!suspended) await suspensions.restoreHost(host);
        else if (!(await suspensions.suspendHost(host)))
          note = ' No proven site has that host now: check its spelling.';
        process.stdout.write(`${done} ${host}.${note}\n`);
      }),
    );
  return parent;
}

export function suspendCommand(): Command {
  return command('suspend', 'take the pass from an account or a site, and stop its checks', true);
}

export function restoreCommand(): Command {
  return command('restore', 'lift a suspension; the pass must be earned again', false);
}
