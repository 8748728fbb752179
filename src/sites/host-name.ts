// How visitors write the name of a site. Every public route reads it here.
import { domainToUnicode } from 'node:url';
import { readUrl } from './address.js';
import { asMeant } from './pasted.js';
import { Refusal } from './refusal.js';

/** Needs no parsing, which is what nearly every request for a badge brings. */
const AS_STORED = /^[a-z\d.-]{0,252}[a-z\d](?::(?!80$|443$)[1-9]\d{0,4})?$/;
const SCHEME_AND_NAME = /^["'`“„‘«(\s]*(?:<?(https?:)\/*|\/\/)?([^/?#]*)/i;
const CLOSING_MARKS = /["'`“”’»)>,;!\s]{1,4}\.?$/;
/** Enough for any real sub-domain, and few enough to look each one up. */
const MOST_LABELS = 5;

/** Leaves out the marks around an address, and all that follows its port. */
function partsOf(typed: string): { scheme: string; name: string } {
  const [, scheme = '', rest = ''] = SCHEME_AND_NAME.exec(asMeant(typed)) ?? [];
  const name = rest.replace(CLOSING_MARKS, '');
  // With no scheme, either of the usual ports means the site that a browser shows with none.
  return scheme ? { scheme: `${scheme}//`, name } : { scheme, name: name.replace(/:0{0,3}(80|443)$/, '') };
}

/** The host that a visitor or operator means, in the spelling under which sites are stored. */
export function hostIn(typed: string): string | undefined {
  if (AS_STORED.test(typed)) return typed;
  const { scheme, name } = partsOf(typed);
  try {
    return readUrl(scheme + name, 'host').host;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** The spelling from which `hostIn` gets this host back. HTTPS on port 80, or HTTP on 443, needs its scheme. */
export function spellingOf(host: string): string {
  if (host.endsWith(':80')) return `https:${host}`;
  return host.endsWith(':443') ? `http:${host}` : host;
}

/** An international host in its own letters. Undefined for any other. */
export function unicodeOf(host: string): string | undefined {
  if (!host.includes('xn--')) return undefined;
  const unicode = host.replace(/^[^:]+/, (name) => domainToUnicode(name) || name);
  return unicode === host ? undefined : unicode;
}

/** What to look for inside names, given a whole address or a part of one. */
export function searchTextIn(typed: string): string {
  const name = partsOf(typed).name.replace(/\s/g, '').toLowerCase().normalize();
  // A URL parser would complete "192.0" to a whole IP address.
  const host = /^[\d.]*$/.test(name) ? name.replace(/\.$/, '') : (hostIn(typed) ?? name);
  // The punycode of a part of a name is no part of that name's punycode.
  const text = /^[ -~]*$/.test(name) ? host : (unicodeOf(host) ?? host);
  return text.replace(/^www\./, '');
}

/** The host, and those that visitors take for the same site: with no port, with or without `www.`, or above it. */
export function relativesOf(host: string): string[] {
  const bare = host.replace(/^www\./, '');
  const labels = bare.replace(/:\d+$/, '').split('.').slice(-MOST_LABELS);
  const above = labels.slice(0, -1).map((_, start) => labels.slice(start).join('.'));
  return [...new Set([host, ...[bare, ...above].flatMap((name) => [name, `www.${name}`])])];
}
