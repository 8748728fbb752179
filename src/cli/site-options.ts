// The flags of the commands that judge a live site.
import { type Command, Option } from 'commander';
import { WRONG_PASSWORDS, type WrongPasswords } from '../check/report.js';
import { OutboundClient } from '../net/client.js';
import { userAgent } from '../product.js';
import { UsageError } from '../usage-error.js';
import { minGradeOption } from './terminal/min-grade.js';
import { safeText } from './terminal/safe-text.js';
import type { VerdictOptions } from './terminal/verdict.js';

// Importing node:http as an ES module would also load Node's whole fetch client.
const { validateHeaderName, validateHeaderValue } = process.getBuiltinModule('node:http');

export interface SiteOptions extends VerdictOptions {
  header?: string[];
  proxy?: string;
  wrongPasswords?: WrongPasswords;
}

interface Terms {
  headers: Record<string, string>;
  outbound: OutboundClient;
  wrongPasswords: WrongPasswords | undefined;
}

/** These frame the request, which is the HTTP client's business. */
const RESERVED_HEADERS = /^(?:content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;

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

export function termsOf({ header = [], proxy, wrongPasswords }: SiteOptions): Terms {
  const outbound = new OutboundClient({
    userAgent: userAgent(),
    allowPrivate: true,
    anyPort: true,
    proxy: proxyOf(proxy),
  });
  return { headers: headersOf(header), outbound, wrongPasswords };
}

export function withRequestOptions(command: Command): Command {
  const repeated = (line: string, lines: string[] = []): string[] => [...lines, line];
  return command
    .option('--header <header>', 'also send "Name: value"; may be repeated', repeated)
    .option('--proxy <url>', 'go through this http or https proxy; it may hold user:password@');
}

export function withSiteOptions(command: Command): Command {
  return withRequestOptions(command)
    .addOption(
      new Option(
        '--wrong-passwords <how-many>',
        'how many to try at the login, whatever the site says',
      ).choices(WRONG_PASSWORDS),
    )
    .addOption(minGradeOption())
    .option('--require-sign-in', 'exit with 3 unless a sign-in with the test account was verified')
    .option('--json', 'print the report as JSON');
}
