import { isIP, isIPv4 } from 'node:net';
import ipaddr from 'ipaddr.js';

const PUBLIC_PORTS: readonly number[] = [80, 443, 8080, 8443];

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
/** Azure serves its platform agent on this address, which lies in public space. */
const AZURE_WIRE_SERVER = '168.63.129.16';

/**
 * An allow-list: only ordinary, globally routed unicast is public. IPv6 forms that carry an IPv4
 * address (mapped, NAT64, 6to4, Teredo) are not, since a gateway may deliver them anywhere.
 */
export function isPublicAddress(address: string): boolean {
  if (isIPv4(address)) {
    return ipaddr.IPv4.parse(address).range() === 'unicast' && address !== AZURE_WIRE_SERVER;
  }
  if (!ipaddr.IPv6.isValid(address)) return false;
  const parsed = ipaddr.IPv6.parse(address);
  return parsed.range() === 'unicast' && parsed.match(GLOBAL_IPV6);
}

/** Why no socket may be opened to this address and port, or undefined when one may. */
export function refusalOf(address: string, port: number, allowPrivate: boolean): string | undefined {
  if (!isPublicAddress(address)) {
    return allowPrivate ? undefined : 'it is not a public address, and this service reaches only those';
  }
  if (PUBLIC_PORTS.includes(port)) return undefined;
  return `public addresses are reached only on ports ${PUBLIC_PORTS.join(', ')}`;
}

export function portOf(url: URL): number {
  return url.port ? Number(url.port) : url.protocol === 'https:' ? 443 : 80;
}

/**
 * The addresses a URL names without asking DNS: an IP literal, or `localhost` (RFC 6761).
 * The URL parser has already rewritten octal, hex and integer spellings as dotted decimal.
 */
export function literalAddresses(url: URL): string[] | undefined {
  const host = url.hostname.replace(/^\[|\]$|\.$/g, '');
  if (host === 'localhost' || host.endsWith('.localhost')) return ['127.0.0.1', '::1'];
  return isIP(host) ? [host] : undefined;
}

/** What can be said against a URL before any look-up, so that a form can answer at once. */
export function earlyRefusalOf(url: URL, allowPrivate: boolean): string | undefined {
  const [address] = literalAddresses(url) ?? [];
  if (address) return refusalOf(address, portOf(url), allowPrivate);
  if (allowPrivate || PUBLIC_PORTS.includes(portOf(url))) return undefined;
  return `only ports ${PUBLIC_PORTS.join(', ')} are reached`;
}

/** One IPv4 address, or one IPv6 /64: the unit that a single machine can be expected to hold. */
export function machineOf(address: string): string {
  const parsed = ipaddr.parse(address);
  return parsed.kind() === 'ipv4' ? address : ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`).toString();
}
