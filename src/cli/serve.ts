import { Command, Option } from 'commander';
import { environment } from '../config/environment.js';
import { startService, stopOnSignal } from '../service/process.js';
import { ROLES, type Role } from '../service/service.js';
import { sqlitePath } from '../service/storage.js';

const HELP = `
Settings come from the environment or a .env file, and all have defaults:
  HOST, PORT             where to listen (127.0.0.1, 3000)
  BASE_URL               the address that visitors use
  DATA_DIR               the SQLite file and its key (./data)
  MONGODB_URL            use MongoDB instead; needs SECRET_KEY
  CHECK_INTERVAL         how often a site is checked (24h)
  ALLOW_PRIVATE_TARGETS  allow sites on loopback and private networks (false)
  SMTP_URL               without it, mail is printed here
docs/operations.md lists them all.`;

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the service')
    .addOption(
      new Option(
        '--role <role>',
        'web serves pages, badges and the API; worker checks sites and sends alerts',
      )
        .choices(ROLES)
        .default('all'),
    )
    .addHelpText('after', HELP)
    .action(async ({ role }: { role: Role }) => {
      const { core, service, url } = await startService(environment(), role);
      stopOnSignal(service.stop);
      const data = core.config.mongodbUrl ? 'MongoDB' : sqlitePath(core.config);
      process.stdout.write(
        `SaltedHashed${role === 'all' ? '' : ` (${role})`} is listening at ${url} with its data in ${data}\n`,
      );
    });
}
