// How firewalls and bot challenges show that they answered in place of the site.
const HEADERS = ['cf-mitigated', 'x-amzn-waf-action', 'x-sucuri-block', 'x-vercel-mitigated'];

export const FIREWALL_PAGE =
  /just a moment|attention required|checking your browser|challenge-platform|incapsula|mod_?security|wordfence|request (?:rejected|blocked)|you have been blocked|web application firewall/i;

export function hasFirewallHeader(headers: Record<string, string>): boolean {
  return HEADERS.some((name) => name in headers);
}
