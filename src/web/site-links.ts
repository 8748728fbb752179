import type { Config } from '../config/config.js';

/** Where the public finds a site. Always from `BASE_URL`, never from a request's Host header. */
export function publicLinks({ baseUrl }: Config, host: string): { statusUrl: string; badgeUrl: string } {
  const name = encodeURI(host);
  return { statusUrl: `${baseUrl}/status/${name}`, badgeUrl: `${baseUrl}/badge/${name}.svg` };
}
