import { Command } from 'commander';
import { parseEmail } from '../accounts/email.js';
import { withCore } from '../service/core.js';

export function tokenCommand(): Command {
  const token = new Command('token').description('manage API tokens');
  token
    .command('create')
    .description('print a new API token for an account, making the account if needed')
    .requiredOption('--email <address>', "the account's email address")
    .option('--name <name>', 'what the account page calls the token', 'command line')
    .option('--read-only', 'make a token that changes nothing and sees no secret')
    .option('--json', 'print {"token", "email"} instead of the token alone')
    .addHelpText(
      'after',
      '\nRun it with the same settings as the service. The token is shown once; only its digest is stored.',
    )
    .action(async (options: { email: string; name: string; readOnly?: boolean; json?: boolean }) => {
      const email = parseEmail(options.email);
      await withCore(async ({ accounts, credentials }) => {
        const secret = await credentials.issueApiToken(
          (await accounts.ensure(email)).id,
          options.name,
          options,
        );
        process.stdout.write(`${options.json ? JSON.stringify({ token: secret, email }) : secret}\n`);
      });
    });
  return token;
}
