// Why a look for the ownership token found none, and what to do. It quotes nothing that the site sent.
import type { FailedReply } from '../net/outbound.js';

const PUBLISH =
  'No token is published there yet. Give the endpoint this site’s ownership token, which it then serves, or put the token in that file yourself.';
const DOWN = 'The site seems to be down, so this says nothing of the token. Try again once it answers.';

export const ANOTHER_TOKEN =
  'holds the token of another site. Each site that is added gets its own: publish this one’s, beside or instead of that.';

export function isToken(line: string): boolean {
  return /^saltedhashed-[\da-f]{32}$/.test(line);
}

export function adviceOnFailure({ reason, proxy }: FailedReply, { host }: URL): string {
  if (proxy || reason === 'blocked') return 'Ask the operator of this service, or use the DNS record.';
  if (reason === 'not-tls')
    return `Use the port that serves https, or change the address to http://${host} in Settings.`;
  if (reason === 'tls') return 'Serve a current certificate for this host name, with its full chain.';
  if (reason === 'unknown-host') return 'Check its spelling. You can change the address in Settings.';
  return `${DOWN} If it is up, check the port and the firewall.`;
}

export function adviceOnStatus(status: number): string {
  if (status < 300 || status === 404 || status === 410) return PUBLISH;
  if (status < 400)
    return 'Redirects are not followed: serve the file there, or change the site to its final address in its settings.';
  return status < 500 ? 'Let anyone fetch that file, with no sign-in or firewall in the way.' : DOWN;
}

/** For a file that was served, and lacks the token. */
export function adviceOnFile(lines: string[], token: string): string {
  if (lines.some((line) => line.includes(token)))
    return 'The token is there, but must be a line of its own, with nothing around it.';
  if (lines.some(isToken)) return `The file ${ANOTHER_TOKEN}`;
  const isPage = lines.find((line) => line !== '')?.startsWith('<');
  return isPage ? `That is a web page, as many sites give for any path. ${PUBLISH}` : PUBLISH;
}
