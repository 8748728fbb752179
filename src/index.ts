// The library: the verdicts of `saltedhashed check`, `walk` and `inspect`, for an owner's own test suite.
// It loads nothing of the service.
import type { HashFunction } from './check/ask/by-calling.js';
import { type Inspection as Inspected, inspect as inspectAsRead, inspectWith } from './check/inspect.js';
import { isPepperLength, MAX_PEPPER_BYTES } from './check/pepper.js';
import { type Report as Untitled, WRONG_PASSWORDS, type WrongPasswords } from './check/report.js';
import { checkFunction, runCheck } from './check/run-check.js';
import { type TitledReport, titled } from './check/titles.js';
import { type Hasher, HashGate } from './hashes/gate.js';
import { OutboundClient } from './net/client.js';
import { signingSecretProblem } from './net/signature.js';
import { userAgent } from './product.js';
import type { WalkFields } from './walk/report.js';
import type { SiteFile } from './walk/site/shape.js';

export type { HashFunction, Stored } from './check/ask/by-calling.js';
export type { Grade, Outcome, SignInResult, TestResult, WrongPasswords } from './check/report.js';
export type { Test, TitledFinding as Finding } from './check/titles.js';
export type { SearchResult, Untested, WayResult } from './walk/report.js';
export type { Call, RunCall, SiteFile, StepInFile as Step, WayInFile as Way } from './walk/site/shape.js';

export type Report = TitledReport;
export type WalkReport = Report & WalkFields;
export type Inspection = Omit<Inspected, keyof Untitled> & Report;

export interface EndpointOptions {
  /** The endpoint, with its scheme. Loopback and private addresses are allowed. */
  url: string | URL;
  /** Signs the requests. */
  secret?: string | undefined;
  /** Sent with every request, such as a staging server's `authorization`. */
  headers?: Record<string, string> | undefined;
  /** How many to try at the login, whatever the endpoint offers. */
  wrongPasswords?: WrongPasswords | undefined;
  hash?: undefined;
}

export interface FunctionOptions {
  /** Runs your real hashing code, and gives what the database would hold. */
  hash: HashFunction;
  url?: undefined;
}

export interface WalkOptions {
  /** The account's password, which is put back at the end. The default is `SALTEDHASHED_PASSWORD`. */
  password?: string | undefined;
  /** The site's real pepper. The default is `SALTEDHASHED_PEPPER`. */
  pepper?: string | Uint8Array | undefined;
  /** The file that keeps the account's password meanwhile. The default is `saltedhashed-walk.state`. */
  state?: string | undefined;
  /** Sent with every request to the site's own origin. */
  headers?: Record<string, string> | undefined;
  /** Stops the walk, which then puts the password back and rejects. */
  signal?: AbortSignal | undefined;
  onProgress?: ((way: string, doing: string) => void) | undefined;
}

export interface InspectOptions {
  /** With it the hash is recomputed. Without it the grade rests on what the string says about itself. */
  password?: string | Uint8Array | undefined;
  /** The hash was made with a stand-in pepper: the letter x, this many times. */
  pepperLength?: number | undefined;
}

function newHasher(): Hasher {
  return new HashGate().hasherFor('library');
}

function newClient(): OutboundClient {
  return new OutboundClient({ userAgent: userAgent(), allowPrivate: true, anyPort: true });
}

/** `Headers` refuses what cannot be sent, and puts the names in lower case. */
function sendable(headers: Record<string, string> | undefined): Record<string, string> {
  return Object.fromEntries(new Headers(headers));
}

async function checkEndpoint({ url, secret, headers, wrongPasswords }: EndpointOptions): Promise<Untitled> {
  const endpoint = URL.parse(String(url));
  if (!endpoint || !/^https?:$/.test(endpoint.protocol) || endpoint.username || endpoint.password) {
    throw new TypeError(
      'url takes an http or https URL with no credentials, such as http://127.0.0.1:8000/saltedhashed',
    );
  }
  const signingSecret = secret?.trim();
  const problem = signingSecret === undefined ? undefined : signingSecretProblem(signingSecret);
  if (problem) throw new TypeError(`secret: ${problem}`);
  if (wrongPasswords !== undefined && !WRONG_PASSWORDS.includes(wrongPasswords))
    throw new TypeError(`wrongPasswords takes one of ${WRONG_PASSWORDS.join(', ')}`);
  const { report } = await runCheck(
    { endpoint, signingSecret, wrongPasswords, headers: sendable(headers) },
    { outbound: newClient(), hasher: newHasher() },
  );
  return report;
}

/**
 * Hands random passwords to an endpoint or a function, recomputes the answers and grades them.
 * Whatever the site does becomes a report. It rejects only for options that cannot be used.
 */
export async function check(options: EndpointOptions | FunctionOptions): Promise<Report> {
  if (options?.url !== undefined && options.hash === undefined) return titled(await checkEndpoint(options));
  if (typeof options?.hash === 'function' && options.url === undefined) {
    return titled(await checkFunction(options.hash, newHasher()));
  }
  throw new TypeError('check takes either { url, secret } or { hash: async (password) => stored }');
}

/**
 * Uses a site through its own pages, and grades what each way of setting a password stores. It takes a site
 * file's object, with a function wherever that takes a command. Commands run in the working directory.
 */
export async function walk(site: SiteFile, options: WalkOptions = {}): Promise<WalkReport> {
  const { password = process.env.SALTEDHASHED_PASSWORD, pepper = process.env.SALTEDHASHED_PEPPER } = options;
  const { state = 'saltedhashed-walk.state', headers, signal, onProgress } = options;
  const [{ siteOf }, { walkSite }] = await Promise.all([
    import('./walk/site/site.js'),
    import('./walk/walk.js'),
  ]);
  const parsed = siteOf(site, process.cwd());
  if (typeof password !== 'string' || password === '')
    throw new TypeError("walk needs the account's password, in { password } or SALTEDHASHED_PASSWORD");
  const terms = {
    password,
    pepper: pepper?.length ? Buffer.from(pepper) : undefined,
    statePath: state,
    signal,
    onProgress,
  };
  return titled(
    await walkSite(parsed, {
      ...terms,
      headers: sendable(headers),
      outbound: newClient(),
      hasher: newHasher(),
    }),
  );
}

/** Grades one stored string, or one whole answer in JSON. One string has no probes, so A is its best grade. */
export async function inspect(
  stored: string,
  { password, pepperLength }: InspectOptions = {},
): Promise<Inspection> {
  if (typeof stored !== 'string' || stored.trim() === '')
    throw new TypeError('inspect takes the stored string');
  if (pepperLength !== undefined && (password === undefined || !isPepperLength(pepperLength))) {
    throw new TypeError(
      `pepperLength takes a whole number from 1 to ${MAX_PEPPER_BYTES}, and needs a password`,
    );
  }
  return titled(
    password === undefined
      ? inspectAsRead(stored)
      : await inspectWith(stored, Buffer.from(password), newHasher(), pepperLength),
  );
}
