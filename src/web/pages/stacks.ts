import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { zipSync } from 'fflate';
import { shippedPath } from '../../product.js';

/** An integration's `product.json`, an entry of `examples/stacks.json`, or `examples/sites/any-site.json`. Backticks in text mark code. */
interface Description {
  name: string;
  versions?: string;
  triedByHand?: string;
  files: string[];
  zip?: boolean;
  steps: { text: string; code?: string }[];
  /** Where the secret and the token go, if not in the environment. */
  settings?: string;
  /** How to turn sign-in on, if not in the environment; false if the endpoint keeps no test account. */
  signIn?: string | false;
  /** When turning sign-in off takes effect, and what the secret opens until then. */
  whenOff?: string;
  /** The hooks and mails that a check sets off. */
  sideEffects?: string;
  endpoint: string;
  /** The part of `endpoint` that stands for a name of the owner's, such as a realm. */
  placeholder?: string;
  /** What a stock site earns, and why. */
  grade?: string;
  costNote?: string;
}

export interface Stack extends Omit<Description, 'files' | 'zip'> {
  id: string;
  /** An integration is installed unchanged, an example is adapted, and our command runs beside the site. */
  kind: 'integration' | 'example' | 'command';
  files: { path: string; name: string; source: string }[];
  zip?: Buffer;
}

const read = (path: string): string => readFileSync(shippedPath(path), 'utf8');

function zipOf(files: Stack['files']): Buffer {
  const entries = files.map(({ path, source }) => [`saltedhashed/${path}`, Buffer.from(source)]);
  // With a fixed date, the same files make the same bytes in every process.
  return Buffer.from(zipSync(Object.fromEntries(entries), { mtime: new Date(2020, 0, 1) }));
}

function stackOf(kind: Stack['kind'], id: string, { files: paths, zip, ...rest }: Description): Stack {
  const folder = kind === 'command' ? 'examples/sites' : `${kind}s/${id}`;
  const files = paths.map((path) => ({ path, name: basename(path), source: read(`${folder}/${path}`) }));
  return { ...rest, id, kind, files, zip: zip ? zipOf(files) : undefined };
}

/** The very files that the integration tests run, so what the pages show cannot drift from them. */
export function readStacks(): Stack[] {
  const products = readdirSync(shippedPath('integrations'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => stackOf('integration', name, JSON.parse(read(`integrations/${name}/product.json`))));
  const examples: (Description & { id: string })[] = JSON.parse(read('examples/stacks.json'));
  const anySite = stackOf('command', 'any-site', JSON.parse(read('examples/sites/any-site.json')));
  return [...products, anySite, ...examples.map((example) => stackOf('example', example.id, example))];
}

/** An app may be mounted under a path of its own. */
function endsAsEndpoint(path: string, { endpoint, placeholder }: Stack): boolean {
  const ending = endpoint.split('/').slice(1);
  const parts = path.split('/').slice(-ending.length);
  return ending.every((part, index) => part === parts[index] || (part === placeholder && parts[index]));
}

/** /api/auth/saltedhashed ends as Django's endpoint does, but is Better Auth's: the longest ending decides. */
export function isPathOf(stack: Stack, path: string, stacks: Stack[]): boolean {
  const fitting = stacks.filter((one) => endsAsEndpoint(path, one));
  return fitting.includes(stack) && fitting.every(({ endpoint }) => endpoint.length <= stack.endpoint.length);
}
