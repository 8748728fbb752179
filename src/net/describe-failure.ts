import type { FailedReply } from './outbound.js';

/** Why a request got no reply, as a clause. It repeats nothing that the other side sent. */
export function describeFailure({ reason, detail, proxy }: FailedReply): string {
  if (proxy === 'answered') return `the proxy answered ${detail}`;
  const clauses: Record<FailedReply['reason'], string> = {
    blocked: `the address was not contacted: ${detail}`,
    'unknown-host': 'the host name does not exist in DNS',
    dns: 'DNS gave no answer for the host name',
    refused: 'the connection was refused',
    'no-route': `no connection could be opened (${detail})`,
    tls: `TLS failed (${detail})`,
    'not-tls': 'the address says https, but that port does not speak TLS',
    timeout: `no reply came within ${detail}`,
    reset: 'the connection closed before a reply came',
    'headers-too-large': "the reply's headers, cookies included, were over the limit of 16 KiB",
    'not-http': 'the reply was not HTTP',
  };
  return proxy ? `the proxy could not be used: ${clauses[reason]}` : clauses[reason];
}
