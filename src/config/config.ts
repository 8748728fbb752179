import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { DAY, HOUR, parseDuration, SECOND } from '../duration.js';
import * as kinds from './setting-kinds.js';

export interface OidcConfig {
  issuer: URL;
  clientId: string;
  clientSecret: string | undefined;
  name: string;
  /** The claim by which the provider says that an address is verified. */
  verifiedClaim: string;
  /** Domains whose addresses the operator takes on the provider's word, with no such claim. */
  trustedDomains: string[];
}

export interface Config {
  host: string;
  port: number;
  /** Without a trailing slash. */
  baseUrl: string;
  trustProxy: boolean | number | string[];
  dataDir: string;
  mongodbUrl: string | undefined;
  secretKey: string | undefined;
  /** Read by `key rotate` alone. */
  newSecretKey: string | undefined;
  checkIntervalMs: number;
  leaseMs: number;
  retentionMs: number;
  canaryUrl: URL | undefined;
  allowPrivateTargets: boolean;
  maxSitesPerAccount: number;
  rateLimit: number;
  addressRateLimit: number;
  hashingBudgetMs: number;
  hashingSlots: number | undefined;
  /** `open`, or the addresses and `@domains` that may make an account: none when closed. */
  signUp: 'open' | string[];
  smtpUrl: string | undefined;
  mailFrom: string;
  oidc: OidcConfig | undefined;
  metricsToken: string | undefined;
  logLevel: string;
}

export type Environment = Record<string, string | undefined>;

/** One or more settings cannot be used. The message names each variable and what it takes. */
export class SettingError extends Error {}

/** Where a browser on this machine finds a server that listens on `host`. */
export function localUrl(host: string, port: number): string {
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : isIP(host) === 6 ? `[${host}]` : host;
  return new URL(`http://${name}:${port}`).origin;
}

export function readConfig(environment: Environment): Config {
  const problems: string[] = [];

  // The value is never echoed: several of these hold passwords.
  function read<T>(name: string, kind: kinds.SettingKind<T>): T | undefined {
    const text = environment[name]?.trim();
    if (!text) return undefined;
    const value = kind.parse(text);
    if (value === undefined) problems.push(`${name} takes ${kind.takes}.`);
    return value;
  }

  function readOidc(): OidcConfig | undefined {
    const issuer = read('OIDC_ISSUER', kinds.issuerUrl);
    const clientId = read('OIDC_CLIENT_ID', kinds.text);
    const clientSecret = read('OIDC_CLIENT_SECRET', kinds.text);
    const name = read('OIDC_NAME', kinds.text) ?? 'single sign-on';
    const verifiedClaim = read('OIDC_VERIFIED_CLAIM', kinds.claimName) ?? 'email_verified';
    const trustedDomains = read('OIDC_TRUSTED_DOMAINS', kinds.domains) ?? [];
    if (issuer && clientId) return { issuer, clientId, clientSecret, name, verifiedClaim, trustedDomains };
    if (issuer) problems.push('OIDC_CLIENT_ID takes the id of the client, and is needed with OIDC_ISSUER.');
    else if ((clientId || clientSecret) && !environment.OIDC_ISSUER?.trim()) {
      problems.push(`OIDC_ISSUER takes ${kinds.issuerUrl.takes}, and is needed with OIDC_CLIENT_ID.`);
    }
    return undefined;
  }

  const duration = (least: string, most: string): kinds.SettingKind<number> => ({
    takes: `a duration with its unit (s, m, h or d), from ${least} to ${most}`,
    parse: (text) => kinds.within(parseDuration(text), parseDuration(least), parseDuration(most)),
  });

  const host = read('HOST', kinds.listenHost) ?? '127.0.0.1';
  const port = read('PORT', kinds.integer(0, 65_535)) ?? 3000;
  const baseUrl = read('BASE_URL', kinds.baseUrl) ?? localUrl(host, port);
  const checkIntervalMs = read('CHECK_INTERVAL', duration('1s', '365d')) ?? DAY;
  const config: Config = {
    host,
    port,
    baseUrl,
    trustProxy: read('TRUST_PROXY', kinds.proxies) ?? false,
    dataDir: dataFolder(read('DATA_DIR', kinds.text) ?? 'data'),
    mongodbUrl: read('MONGODB_URL', kinds.mongodbUrl),
    secretKey: read('SECRET_KEY', kinds.secretKey),
    newSecretKey: read('NEW_SECRET_KEY', kinds.secretKey),
    checkIntervalMs,
    leaseMs: read('CHECK_LEASE', duration('2s', '1h')) ?? 30 * SECOND,
    retentionMs: read('HISTORY_RETENTION', duration('1s', '36500d')) ?? 400 * DAY,
    canaryUrl: read('CANARY_URL', kinds.webUrl),
    allowPrivateTargets: read('ALLOW_PRIVATE_TARGETS', kinds.boolean) ?? false,
    maxSitesPerAccount: read('MAX_SITES_PER_ACCOUNT', kinds.integer(1)) ?? 100,
    rateLimit: read('RATE_LIMIT', kinds.integer(1)) ?? 60,
    // A check takes up to eight requests, so a lower limit would let none finish.
    addressRateLimit: read('ADDRESS_RATE_LIMIT', kinds.integer(10)) ?? 100,
    hashingBudgetMs:
      read('HASHING_BUDGET', duration('1s', '3650d')) ?? HOUR * Math.max(1, DAY / checkIntervalMs),
    hashingSlots: read('HASHING_SLOTS', kinds.integer(1, 1020)),
    signUp: read('SIGN_UP', kinds.signUp) ?? 'open',
    smtpUrl: read('SMTP_URL', kinds.smtpUrl),
    mailFrom: read('MAIL_FROM', kinds.mailbox) ?? defaultSender(baseUrl),
    oidc: readOidc(),
    metricsToken: read('METRICS_TOKEN', kinds.text),
    logLevel: read('LOG_LEVEL', kinds.oneOf('silent', 'error', 'warn', 'info', 'debug')) ?? 'info',
  };
  if (problems.length > 0) throw new SettingError(problems.join('\n'));
  return config;
}

/** No shell expands a `~` in `.env`. Data that is already in a folder of that very name stays in use. */
function dataFolder(typed: string): string {
  const inHome = /^~([/\\]|$)/.test(typed) && !existsSync(join(typed, 'saltedhashed.db'));
  return resolve(inHome ? join(homedir(), typed.slice(1)) : typed);
}

function defaultSender(baseUrl: string): string {
  const { hostname } = new URL(baseUrl);
  return `SaltedHashed <saltedhashed@${/^[\d.]+$|:/.test(hostname) ? 'localhost' : hostname}>`;
}
