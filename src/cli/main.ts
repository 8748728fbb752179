import { Command, CommanderError } from 'commander';
import { VERSION } from '../product.js';
import { Refusal } from '../sites/refusal.js';
import { UsageError } from '../usage-error.js';
import { EXIT } from './exit.js';
import { safeText } from './terminal/safe-text.js';

/** Only the command that was asked for is loaded, so the list in `--help` comes from here. */
const COMMANDS: [usage: string, summary: string, load: () => Promise<Command>][] = [
  ['serve', 'run the service', async () => (await import('./serve.js')).serveCommand()],
  [
    'demo',
    'run the service with sample sites, keeping nothing',
    async () => (await import('./demo.js')).demoCommand(),
  ],
  [
    'check <url>',
    'check one endpoint, with no server or database',
    async () => (await import('./check.js')).checkCommand(),
  ],
  [
    'walk <site-file>',
    'judge any site through its own pages, with nothing installed in it',
    async () => (await import('./walk.js')).walkCommand(),
  ],
  [
    'endpoint <site-file>',
    "answer a service's checks for any site, through its own pages",
    async () => (await import('./endpoint.js')).endpointCommand(),
  ],
  ['inspect <hash>', 'grade one stored hash', async () => (await import('./inspect.js')).inspectCommand()],
  [
    'audit <file>',
    'grade every row of an exported table of users',
    async () => (await import('./audit.js')).auditCommand(),
  ],
  ['token', 'manage API tokens', async () => (await import('./token.js')).tokenCommand()],
  [
    'suspend',
    'take the pass from an account or a site',
    async () => (await import('./suspend.js')).suspendCommand(),
  ],
  ['restore', 'lift a suspension', async () => (await import('./suspend.js')).restoreCommand()],
  [
    'release <host>',
    'take a host from its owner',
    async () => (await import('./release.js')).releaseCommand(),
  ],
  ['key', 'change SECRET_KEY', async () => (await import('./key.js')).keyCommand()],
  [
    'export',
    'write all data to stdout as JSON Lines',
    async () => (await import('./dump.js')).exportCommand(),
  ],
  [
    'import',
    'load a dump from stdin into an empty database',
    async () => (await import('./dump.js')).importCommand(),
  ],
];

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help to see how the command is used.');
  command.commands.forEach(throwInsteadOfExiting);
}

export async function main(args: string[]): Promise<void> {
  const program = new Command('saltedhashed')
    .description('Lets a website prove that it stores passwords properly.')
    .version(VERSION);
  const asked = args.find((arg) => arg !== 'help' && !arg.startsWith('-'));
  for (const [usage, summary, load] of COMMANDS) {
    if (usage.split(' ')[0] === asked) program.addCommand((await load()).summary(summary));
    else program.command(usage).summary(summary);
  }
  throwInsteadOfExiting(program);

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
      return;
    }
    const lines = String(error instanceof Error ? error.message : error).split('\n');
    process.stderr.write(`saltedhashed: ${lines.map(safeText).join('\n')}\n`);
    process.exitCode = error instanceof UsageError || error instanceof Refusal ? EXIT.usage : EXIT.failed;
  }
}
