import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { shippedPath } from '../../product.js';

interface Listed {
  id: string;
  name: string;
  file: string;
  wiring: string;
  costNote: string;
}

export interface Stack extends Listed {
  fileName: string;
  source: string;
}

/** The very files that the integration tests run, so what the pages show cannot drift from them. */
export function readStacks(): Stack[] {
  const read = (path: string): string => readFileSync(shippedPath(`examples/${path}`), 'utf8');
  const listed: Listed[] = JSON.parse(read('stacks.json'));
  return listed.map((stack) => ({ ...stack, fileName: basename(stack.file), source: read(stack.file) }));
}
