import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { folderOf } from './stacks.js';

/** Copies the Node example into `copy`, and makes each `[old, new]` replacement in its users.js. */
export function editNodeExample(copy, replacements) {
  cpSync(folderOf('node'), copy, { recursive: true, filter: (path) => basename(path) !== 'node_modules' });
  symlinkSync(join(folderOf('node'), 'node_modules'), join(copy, 'node_modules'));
  let source = readFileSync(join(copy, 'users.js'), 'utf8');
  for (const [old, replacement] of replacements) {
    if (!source.includes(old)) throw new Error(`users.js no longer has "${old}".`);
    source = source.replace(old, replacement);
  }
  writeFileSync(join(copy, 'users.js'), source);
  return copy;
}
