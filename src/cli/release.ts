import { Command } from 'commander';
import { withCore } from '../service/core.js';
import { released } from '../sites/lapse.js';
import { UsageError } from '../usage-error.js';
import { hostArgument } from './suspend.js';

const HELP = `
The site loses its proof, its pass and its ownership token, and keeps its history.
Its owner is told. Whoever publishes their own token can then prove the host.`;

export function releaseCommand(): Command {
  return new Command('release')
    .description('take a host from the site that has proven it')
    .argument('<host>', 'as its status page shows it')
    .addHelpText('after', HELP)
    .action((typed: string) =>
      withCore(async ({ store, writer, clock }) => {
        const host = hostArgument(typed);
        const holder = await store.sites.byProvenHost(host);
        const site =
          holder &&
          (await writer.change(holder.id, (latest) =>
            latest.provenHost === host ? released(latest, clock()) : undefined,
          ));
        if (!site) throw new UsageError(`No site has proven ${host}, so there is nothing to release.`);
        const owner = await store.accounts.get(site.accountId);
        const barred = (await store.suspensions.has(host)) ? ' It stays suspended until you restore it.' : '';
        process.stdout.write(`Released ${host} from ${owner?.email}.${barred}\n`);
      }),
    );
}
