import { isIP } from 'node:net';
import { Command } from 'commander';
import { runCheck } from '../check/run-check.js';
import { HashGate } from '../hashes/gate.js';
import { isPublicAddress } from '../net/address-guard.js';
import { OutboundClient } from '../net/client.js';
import { signingSecretProblem } from '../net/signature.js';
import { userAgent } from '../product.js';
import { UsageError } from '../usage-error.js';
import { minGradeOption } from './terminal/min-grade.js';
import { safeText } from './terminal/safe-text.js';
import { EXIT_CODES_HELP, showVerdict, type VerdictOptions } from './terminal/verdict.js';

// Importing node:http as an ES module would also load Node's whole fetch client.
const { validateHeaderName, validateHeaderValue } = process.getBuiltinModule('node:http');

interface CheckOptions extends VerdictOptions {
  secret?: string;
  header?: string[];
  proxy?: string;
}

/** These frame the request, which is the HTTP client's business. */
const RESERVED_HEADERS = /^(?:content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;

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

function headersOf(lines: string[]): Record<string, string> {
  const entries = lines.map((line) => {
    const colon = line.indexOf(':');
    const name = line.slice(0, Math.max(colon, 0)).trim().toLowerCase();
    const value = line.slice(colon + 1).trim();
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      // The line is not repeated, since it usually holds a credential.
      throw new UsageError('--header takes "Name: value" on one line, such as "Authorization: Bearer abc"');
    }
    if (RESERVED_HEADERS.test(name)) throw new UsageError(`--header cannot set ${safeText(name)}`);
    return [name, value];
  });
  return Object.fromEntries(entries);
}

function secretOf(option: string | undefined): string | undefined {
  // CI systems set a secret that has not been configured to the empty string.
  const secret = (option ?? (process.env.SALTEDHASHED_SECRET || undefined))?.trim();
  const problem = secret === undefined ? undefined : signingSecretProblem(secret);
  if (problem)
    throw new UsageError(`${option === undefined ? 'SALTEDHASHED_SECRET' : '--secret'}: ${problem}`);
  return secret;
}

function proxyOf(typed: string | undefined): URL | undefined {
  // CI systems set a variable that has not been configured to the empty string.
  const text = typed?.trim();
  if (!text) return undefined;
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  // The text is not repeated, since it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UsageError('--proxy takes an http or https URL, such as http://proxy.example:3128');
  return url;
}

async function check(url: string, options: CheckOptions): Promise<void> {
  const endpoint = endpointOf(url);
  const { report } = await runCheck(
    { endpoint, signingSecret: secretOf(options.secret), headers: headersOf(options.header ?? []) },
    {
      outbound: new OutboundClient({
        userAgent: userAgent(),
        allowPrivate: true,
        anyPort: true,
        proxy: proxyOf(options.proxy),
      }),
      hasher: new HashGate().hasherFor('command line'),
    },
  );
  showVerdict(report, [['Endpoint', endpoint.origin + endpoint.pathname]], options);
}

export function checkCommand(): Command {
  return new Command('check')
    .description('Posts random passwords to an endpoint, recomputes the hashes it returns, and grades them.')
    .argument('<url>', 'the endpoint; loopback and private addresses are allowed')
    .option('--secret <secret>', 'sign the requests (default: $SALTEDHASHED_SECRET)')
    .option('--header <header>', 'also send "Name: value"; may be repeated', (line, lines: string[] = []) => [
      ...lines,
      line,
    ])
    .option('--proxy <url>', 'go through this http or https proxy; it may hold user:password@')
    .addOption(minGradeOption())
    .option('--require-sign-in', 'exit with 3 unless a sign-in with the test account was verified')
    .option('--json', 'print the report as JSON')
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
