import { isIP } from 'node:net';
import { Command } from 'commander';
import { runCheck } from '../check/run-check.js';
import { HashGate } from '../hashes/gate.js';
import { isPublicAddress } from '../net/address-guard.js';
import { signingSecretProblem } from '../net/signature.js';
import { UsageError } from '../usage-error.js';
import { type SiteOptions, termsOf, withSiteOptions } from './site-options.js';
import { EXIT_CODES_HELP, showVerdict } from './terminal/verdict.js';

interface CheckOptions extends SiteOptions {
  secret?: string;
}

function isLocal({ hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$/g, '');
  return isIP(host) ? !isPublicAddress(host) : /(?:^|\.)localhost$/.test(host);
}

function endpointOf(typed: string): URL {
  const text = typed.trim();
  const hasScheme = /^[a-z][a-z0-9+.-]*:\/\//i.test(text);
  const url = URL.parse(hasScheme ? text : `https://${text}`);
  // A bare word is more likely a slip than a host, and is not worth a DNS query.
  const isWord = !hasScheme && !/[.:]|^localhost/i.test(text);
  if (!url || isWord || text.startsWith('/') || !/^https?:$/.test(url.protocol)) {
    throw new UsageError("give the endpoint's http or https URL, such as https://example.com/saltedhashed");
  }
  if (url.username || url.password) {
    throw new UsageError('the URL holds credentials; send them with --header "Authorization: Basic ..."');
  }
  return !hasScheme && isLocal(url) && url.port !== '' ? new URL(`http://${text}`) : url;
}

function secretOf(option: string | undefined): string | undefined {
  // CI systems set a secret that has not been configured to the empty string.
  const secret = (option ?? (process.env.SALTEDHASHED_SECRET || undefined))?.trim();
  const problem = secret === undefined ? undefined : signingSecretProblem(secret);
  if (problem)
    throw new UsageError(`${option === undefined ? 'SALTEDHASHED_SECRET' : '--secret'}: ${problem}`);
  return secret;
}

async function check(url: string, options: CheckOptions): Promise<void> {
  const endpoint = endpointOf(url);
  const signingSecret = secretOf(options.secret);
  const { outbound, ...terms } = termsOf(options);
  const hasher = new HashGate().hasherFor('command line');
  const { report } = await runCheck({ endpoint, signingSecret, ...terms }, { outbound, hasher });
  showVerdict(report, [['Endpoint', endpoint.origin + endpoint.pathname]], options);
}

export function checkCommand(): Command {
  const command = new Command('check')
    .description('Posts random passwords to an endpoint, recomputes the hashes it returns, and grades them.')
    .argument('<url>', 'the endpoint; loopback and private addresses are allowed')
    .option('--secret <secret>', 'sign the requests (default: $SALTEDHASHED_SECRET)');
  return withSiteOptions(command)
    .addHelpText(
      'after',
      `
Examples:
  saltedhashed check http://localhost:8000/saltedhashed
  saltedhashed check https://staging.example.com/saltedhashed --min-grade A

${EXIT_CODES_HELP}, or no verified sign-in under --require-sign-in`,
    )
    .action(check);
}
