import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { withoutPort } from './ip-port.js';

/** How the text of a setting is read, and what to tell someone whose text cannot be. */
export interface SettingKind<T> {
  takes: string;
  parse(text: string): T | undefined;
}

export function within(value: number | undefined, least = 0, most = Infinity): number | undefined {
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

function matching(pattern: RegExp, takes: string): SettingKind<string> {
  return { takes, parse: (value) => (pattern.test(value) ? value : undefined) };
}

function urlWith(protocols: string[], value: string): URL | undefined {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  return url?.hostname && protocols.includes(url.protocol) ? url : undefined;
}

function list(value: string): string[] {
  return value.split(/[\s,]+/).filter(Boolean);
}

export const text = matching(/^\P{Cc}+$/u, 'one line of text');
export const secretKey = matching(/^.{32,}$/, 'at least 32 random characters: try `openssl rand -hex 32`');
export const mongodbUrl = matching(/^mongodb(\+srv)?:\/\/\S+$/, 'a URL such as mongodb://host/saltedhashed');
export const claimName = matching(/^\S+$/, 'the name of a claim, such as xms_edov');
export const mailbox = matching(
  /^(?:[^\s<>@]+@[^\s<>@]+|[^\p{Cc}<>]*<[^\s<>@]+@[^\s<>@]+>)$/u,
  'an address such as alerts@example.com or "SaltedHashed <alerts@example.com>"',
);

export function integer(least: number, most?: number): SettingKind<number> {
  return {
    takes: most ? `a whole number from ${least} to ${most}` : `a whole number, ${least} or more`,
    parse: (value) => (/^\d{1,15}$/.test(value) ? within(Number(value), least, most) : undefined),
  };
}

export function oneOf(...choices: string[]): SettingKind<string> {
  return {
    takes: `one of ${choices.join(', ')}`,
    parse: (value) => choices.find((choice) => choice === value.toLowerCase()),
  };
}

export const boolean: SettingKind<boolean> = {
  takes: 'true or false',
  parse: (value) =>
    /^(true|yes|on|1)$/i.test(value) ? true : /^(false|no|off|0)$/i.test(value) ? false : undefined,
};

export const listenHost: SettingKind<string> = {
  takes: 'an IP address or host name with no port, such as 127.0.0.1 or 0.0.0.0',
  parse: (value) =>
    !value.includes('%') && (isIP(value) || (/^[\w.-]+$/.test(value) && URL.canParse(`http://${value}`)))
      ? value
      : undefined,
};

export const webUrl: SettingKind<URL> = {
  takes: 'an http:// or https:// URL',
  parse: (value) => urlWith(['http:', 'https:'], value),
};

export const baseUrl: SettingKind<string> = {
  takes: 'the address that visitors use, such as https://example.com or https://example.com/passwords',
  parse(value) {
    const url = webUrl.parse(value);
    const plain = url && url.href === url.origin + url.pathname && /^(\/[\w.~-]+)*\/*$/.test(url.pathname);
    return plain ? url.href.replace(/\/+$/, '') : undefined;
  },
};

export const issuerUrl: SettingKind<URL> = {
  takes: "the provider's https:// issuer URL (http:// only on loopback)",
  parse(value) {
    const url = webUrl.parse(value);
    const loopback = /^(localhost|127\.[\d.]+|\[::1\])$/.test(url?.hostname ?? '');
    return url?.protocol === 'https:' || loopback ? url : undefined;
  },
};

export const smtpUrl: SettingKind<string> = {
  takes: 'a URL such as smtps://user:password@mail.example.com:465',
  parse: (value) => urlWith(['smtp:', 'smtps:'], value) && value,
};

export const proxies: SettingKind<boolean | number | string[]> = {
  takes: "false, true, the number of proxies in front of the service, or the proxies' addresses and ranges",
  parse(value) {
    const known = (entry: string): boolean =>
      isIP(entry) > 0 ||
      (ipaddr.isValidCIDR(entry) && !entry.endsWith('/0')) ||
      ['loopback', 'linklocal', 'uniquelocal'].includes(entry);
    const addresses = list(value).map(withoutPort);
    return (
      integer(1, 16).parse(value) ?? boolean.parse(value) ?? (addresses.every(known) ? addresses : undefined)
    );
  },
};

export const domains: SettingKind<string[]> = {
  takes: 'a list of domains such as "example.com, example.org"',
  parse(value) {
    const entries = list(value.toLowerCase()).map((entry) => entry.replace(/^@/, ''));
    return entries.every((entry) => /^[a-z\d-]+(\.[a-z\d-]+)+$/.test(entry)) ? entries : undefined;
  },
};

export const signUp: SettingKind<'open' | string[]> = {
  takes: 'open, closed, or a list of addresses and domains such as "ops@example.org, example.com"',
  parse(value) {
    const lower = value.toLowerCase();
    if (lower === 'open') return 'open';
    if (lower === 'closed') return [];
    const entries = list(lower).map((entry) => (entry.includes('@') ? entry : `@${entry}`));
    return entries.every((entry) => /^[^@*]*@[a-z\d-]+(\.[a-z\d-]+)+$/.test(entry)) ? entries : undefined;
  },
};
