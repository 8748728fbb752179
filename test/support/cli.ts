import { spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/saltedhashed.cjs', import.meta.url));

/** Starts the built command, away from the developer's own settings and `.env`. */
export function spawnCli(args, { env = {}, cwd = tmpdir() } = {}) {
  return spawn(process.execPath, [BIN, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
}

/** Runs the built command to its end. */
export function runCli(args, { input = '', ...options } = {}) {
  const child = spawnCli(args, options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  // A command that refuses its arguments exits without reading its input.
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
}
