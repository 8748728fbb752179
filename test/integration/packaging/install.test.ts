import { spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { expectShippedFiles, expectWorkingDemo } from '../../support/demo.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { serve } from '../../support/serve.ts';
import { copyFiles, OUTSIDE, ROOT, run, sourceFiles } from './checkout.ts';

const SLOW = { timeout: 900_000 };
const QUIETLY = ['--no-audit', '--no-fund', '--engine-strict'];

async function expectWorkingCommand(bin) {
  const cwd = scratchFolder();
  const start = (args, { env } = {}) => spawn(bin, args, { cwd, env: { PATH: OUTSIDE.PATH, ...env } });
  await expectWorkingDemo(start(['demo']));
  await expectShippedFiles((await serve({}, { spawn: start })).url);
  expect(existsSync(join(cwd, 'data/saltedhashed.db'))).toBe(true);
}

it('works when installed from `npm pack`, which takes no build leftovers along', SLOW, async () => {
  const prefix = scratchFolder();
  const packed = await run('npm', ['pack', '--json', '--pack-destination', prefix], { cwd: ROOT });
  const [{ filename, files }] = JSON.parse(packed.slice(packed.indexOf('[')));
  const sources = await sourceFiles();
  const built = (path) => sources.includes(path.replace(/^dist(.*)\.(js|d\.ts)$/, 'src$1.ts'));
  expect(files.map(({ path }) => path).filter((path) => !built(path))).toEqual([]);

  await run('npm', ['install', '--global', '--prefix', prefix, ...QUIETLY, join(prefix, filename)], {
    cwd: prefix,
  });
  await expectWorkingCommand(join(prefix, 'bin/saltedhashed'));
});

it.each([
  ['into a project', ['--allow-git=all'], 'node_modules/.bin'],
  ['globally', ['--global', '--allow-git=all', '--install-links'], 'bin'],
])('works when installed from a git URL %s', SLOW, async (_where, options, binFolder) => {
  const [repository, prefix] = [scratchFolder(), scratchFolder()];
  copyFiles(await sourceFiles(), repository);
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Test']]) {
    await run('git', args, { cwd: repository });
  }
  writeFileSync(join(prefix, 'package.json'), '{}');
  await run('npm', ['install', ...options, '--prefix', prefix, ...QUIETLY, `git+file://${repository}`], {
    cwd: prefix,
  });
  await expectWorkingCommand(join(prefix, binFolder, 'saltedhashed'));
});
