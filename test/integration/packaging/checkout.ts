import { execFile } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));

/** The machine's own settings, such as its registry, without what `npm run` adds to reach this checkout. */
export const OUTSIDE = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package|lifecycle|command|execpath|config_(local_prefix|prefix))|NODE_ENV|INIT_CWD)/.test(
          name,
        ),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
};

export async function run(command, args, options) {
  return (await promisify(execFile)(command, args, { env: OUTSIDE, ...options })).stdout;
}

/** The files that a clone would have, as they are now. */
export async function sourceFiles() {
  const listed = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  return listed.split('\0').filter((file) => file && existsSync(join(ROOT, file)));
}

export function copyFiles(files, folder) {
  for (const file of files) cpSync(join(ROOT, file), join(folder, file));
}
