// The library: the verdicts of `saltedhashed check` and `inspect`, for an owner's own test suite.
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

export type { HashFunction, Stored } from './check/ask/by-calling.js';
export type { Grade, Outcome, SignInResult, TestResult, WrongPasswords } from './check/report.js';
export type { Test, TitledFinding as Finding } from './check/titles.js';

export type Report = TitledReport;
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

export interface InspectOptions {
  /** With it the hash is recomputed. Without it the grade rests on what the string says about itself. */
  password?: string | Uint8Array | undefined;
  /** The hash was made with a stand-in pepper: the letter x, this many times. */
  pepperLength?: number | undefined;
}

function newHasher(): Hasher {
  return new HashGate().hasherFor('library');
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
    // `Headers` refuses what cannot be sent, and puts the names in lower case.
    { endpoint, signingSecret, wrongPasswords, headers: Object.fromEntries(new Headers(headers)) },
    {
      outbound: new OutboundClient({ userAgent: userAgent(), allowPrivate: true, anyPort: true }),
      hasher: newHasher(),
    },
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
