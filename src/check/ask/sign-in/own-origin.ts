import { Obstacle } from './obstacle.js';

const MAX_URL_LENGTH = 8192;

/** Every address that a sign-in contacts comes from here, so none can lie outside the endpoint's origin. */
export function onOwnOrigin(reference: string, base: URL, endpoint: URL, what: string): URL {
  const url = reference.length <= MAX_URL_LENGTH ? URL.parse(reference, base.href) : null;
  // Comparing `origin` would not do: a blob: URL has the origin of the address inside it.
  if (url?.protocol === endpoint.protocol && url.host === endpoint.host && !url.username && !url.password)
    return url;
  throw new Obstacle(
    `${what} is not an address on the endpoint's own origin, so it was not contacted`,
    `Keep the whole sign-in on ${endpoint.origin}. Behind a proxy, check that the site knows its public scheme and host.`,
  );
}
