import type { Config } from '../config/config.js';
import { spellingOf } from '../sites/host-name.js';

/** A host as it stands in the path of its status page and its badge. */
export function inPath(host: string): string {
  return encodeURI(spellingOf(host));
}

/** Where the public finds a site. Always from `BASE_URL`, never from a request's Host header. */
export function publicLinks({ baseUrl }: Config, host: string): { statusUrl: string; badgeUrl: string } {
  const name = inPath(host);
  return { statusUrl: `${baseUrl}/status/${name}`, badgeUrl: `${baseUrl}/badge/${name}.svg` };
}
