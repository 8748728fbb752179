import { Obstacle } from './obstacle.js';

const MAX_URL_LENGTH = 8192;

/** The site's own origin, then any others that its pages may lead to. */
export type Origins = [URL, ...URL[]];

export function isWithin(origins: Origins, url: URL): boolean {
  // Comparing `origin` would not do: a blob: URL has the origin of the address inside it.
  const listed = origins.some(({ protocol, host }) => url.protocol === protocol && url.host === host);
  return listed && !url.username && !url.password;
}

/** Every address that a visitor contacts comes from here, so none can lie outside the origins. */
export function addressWithin(origins: Origins, reference: string, base: URL, what: string): URL {
  const url = reference.length <= MAX_URL_LENGTH ? URL.parse(reference, base.href) : null;
  if (url && isWithin(origins, url)) return url;
  throw new Obstacle(
    `${what} is not an address on the site's own origin, so it was not contacted`,
    `Keep these pages on ${origins.map(({ origin }) => origin).join(' or ')}. Behind a proxy, check that the ` +
      'site knows its public scheme and host. A site file can list others under "origins".',
  );
}
