import { earlyRefusalOf } from '../net/address-guard.js';
import { asMeant } from './pasted.js';
import { Refusal } from './refusal.js';

const MAX_LENGTH = 2000;
const HAS_SCHEME = /^[a-z][a-z\d+.-]*:(?!\d+(?:[/?#]|$))/i;
const HOSTNAME = /^(?=.{1,253}$)[\w-]{1,63}(\.[\w-]{1,63})*$|^\[[\da-f:]+\]$/;
const PLAIN_HTTP = /^(([\w.-]+\.)?localhost|127\.[\d.]+|\[::1\])(?::(?!443\b)|\/|$)|^[^/]+:80(?:\/|$)/i;
const REQUEST_LINE = /^(GET|HEAD|POST|PUT|PATCH|DELETE):?\s+(.+?)(?: HTTP\/[\d.]+)?$/i;
const STARTS_AS_PATH = /^([\p{L}\p{N}_~/]|\.[\w-]*\/)/u;
const STARTS_AS_HOST = /^(localhost|\d+(\.\d+){3}|[\p{L}\p{N}.-]+\.\p{L}{2,})\/|^[^/?#]+:\d+([/?#]|$)/iu;
/** A script can have a path after it, and so looks like a host: index.php/hash. */
const STARTS_AS_SCRIPT = /^[^/]+\.(php|as[hmp]x|asp|svc|f?cgi|wsgi|jsp|do|cfm|pl|py|rb|js)\//i;

/** Reads a web address as people type it: with spaces around it, in capitals, with no scheme. */
export function readUrl(typed: string, field: string): URL {
  const invalid = (message: string): Refusal => new Refusal('invalid', message, { field });
  const text = asMeant(typed);
  if (text === '') throw invalid('Enter an address, such as example.com.');
  if (text.length > MAX_LENGTH) throw invalid(`The address is longer than ${MAX_LENGTH} characters.`);
  if (/[\s\p{Cc}\\]/u.test(text))
    throw invalid('An address cannot hold spaces, backslashes or control characters.');

  const whole = HAS_SCHEME.test(text) ? text : `${PLAIN_HTTP.test(text) ? 'http' : 'https'}://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (/^(?:[^/?#]*\/\/)?[^/?#]*@/.test(text) || url?.username || url?.password) {
    throw invalid('Leave the user name and password out of the address: credentials are not accepted in it.');
  }
  if (url && !['http:', 'https:'].includes(url.protocol))
    throw invalid('The address must start with https:// or http://.');
  const hostname = url?.hostname.replace(/\.$/, '') ?? '';
  if (!url || !HOSTNAME.test(hostname) || url.port === '0') {
    throw invalid('That is not a web address. Enter one such as example.com.');
  }
  url.hostname = hostname;
  return url;
}

function requireReachable(url: URL, field: string, allowPrivate: boolean): URL {
  const refusal = earlyRefusalOf(url, allowPrivate);
  if (refusal) throw new Refusal('refused', `${url.host} cannot be used: ${refusal}.`, { field });
  return url;
}

export function parseBaseUrl(typed: string, allowPrivate: boolean): URL {
  const field = 'baseUrl';
  const url = readUrl(typed, field);
  if (!/^\/+$/.test(url.pathname) || url.search) {
    const message = `A site is a whole host. Enter ${url.origin}, and put the rest in the endpoint path.`;
    throw new Refusal('invalid', message, { field });
  }
  return requireReachable(url, field, allowPrivate);
}

export function parseWebhookUrl(typed: string, allowPrivate: boolean): URL {
  return requireReachable(readUrl(typed, 'alertWebhookUrl'), 'alertWebhookUrl', allowPrivate);
}

/** The URL that a path means, or a whole address with or without its scheme. */
function endpointUrl(text: string, site: URL): URL | null {
  if (HAS_SCHEME.test(text)) return URL.parse(text);
  const asAddress = text.startsWith('/') ? null : URL.parse(`${site.protocol}//${text}`);
  const hostname = asAddress?.hostname.replace(/^www\.|\.$/g, '');
  const namesHost =
    hostname === site.hostname.replace(/^www\./, '') ||
    (STARTS_AS_HOST.test(text) && !STARTS_AS_SCRIPT.test(text));
  if (namesHost) return asAddress;
  return STARTS_AS_PATH.test(text) ? URL.parse(text, site.href) : null;
}

/** A path and query on the site's own origin. A whole address or a request line is taken too. */
export function parseEndpointPath(typed: string, baseUrl: string): string {
  const invalid = (message: string): Refusal => new Refusal('invalid', message, { field: 'endpointPath' });
  const line = asMeant(typed);
  if (line === '') throw invalid('Enter the path of the endpoint, such as /saltedhashed.');
  if (line.length > MAX_LENGTH) throw invalid(`The path is longer than ${MAX_LENGTH} characters.`);
  if (/[\p{Cc}\\]/u.test(line)) throw invalid('A path cannot hold backslashes or control characters.');
  const [, method = 'POST', text = line] = REQUEST_LINE.exec(line) ?? [];
  if (method.toUpperCase() !== 'POST')
    throw invalid('The endpoint is always sent a POST. Enter its path alone.');

  const url = endpointUrl(text, new URL(baseUrl));
  if (!url?.href.startsWith(`${baseUrl}/`) || url.pathname.startsWith('//')) {
    throw invalid(`The endpoint must be a path on the site's own origin, ${baseUrl}, such as /saltedhashed.`);
  }
  return url.pathname + url.search;
}
