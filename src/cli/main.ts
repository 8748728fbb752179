import { Command, CommanderError } from 'commander';
import { VERSION } from '../product.js';
import { Refusal } from '../sites/refusal.js';
import { UsageError } from '../usage-error.js';
import { EXIT } from './exit.js';

// Only the command that was asked for is loaded: `inspect` has no use for a database driver.
const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.js')).serveCommand(),
  demo: async () => (await import('./demo.js')).demoCommand(),
  check: async () => (await import('./check.js')).checkCommand(),
  inspect: async () => (await import('./inspect.js')).inspectCommand(),
  audit: async () => (await import('./audit.js')).auditCommand(),
  token: async () => (await import('./token.js')).tokenCommand(),
  suspend: async () => (await import('./suspend.js')).suspendCommand(),
  restore: async () => (await import('./suspend.js')).restoreCommand(),
  export: async () => (await import('./dump.js')).exportCommand(),
  import: async () => (await import('./dump.js')).importCommand(),
};

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help to see how the command is used.');
  command.commands.forEach(throwInsteadOfExiting);
}

export async function main(args: string[]): Promise<void> {
  const program = new Command('saltedhashed')
    .description('Lets a website prove that it stores passwords properly.')
    .version(VERSION);
  const named = Object.entries(COMMANDS).filter(([name]) => name === args[0]);
  for (const [, load] of named.length > 0 ? named : Object.entries(COMMANDS)) {
    program.addCommand(await load());
  }
  throwInsteadOfExiting(program);

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
      return;
    }
    process.stderr.write(`saltedhashed: ${error instanceof Error ? error.message : error}\n`);
    process.exitCode = error instanceof UsageError || error instanceof Refusal ? EXIT.usage : EXIT.failed;
  }
}
