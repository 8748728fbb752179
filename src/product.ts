import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file that ships with the package, wherever it is installed. */
export function shippedPath(relative: string): string {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}

export const VERSION: string = JSON.parse(readFileSync(shippedPath('package.json'), 'utf8')).version;

/** Tells whoever reads a site's access log who is calling, and where to learn why. */
export function userAgent(docsUrl?: string): string {
  return `SaltedHashed/${VERSION} (${docsUrl ? `+${docsUrl}` : 'command line; see docs/protocol.md'})`;
}
