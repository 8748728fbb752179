import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { spawnCli } from '../test/support/cli.js';

export interface Server {
  url: string;
  /** Resident memory now, and at its highest so far. */
  megabytes(field: 'VmRSS' | 'VmHWM'): number;
  stop(): Promise<void>;
}

/** Waits for a process to print its address. */
async function listening(child: ChildProcessWithoutNullStreams): Promise<Server> {
  const kill = (): void => void child.kill('SIGKILL');
  process.on('exit', kill);
  const exited = once(child, 'exit').finally(() => process.off('exit', kill));
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-2000);
  });
  const url = /http:\S+/.exec(String(await Promise.race([once(child.stdout, 'data'), exited])))?.[0];
  if (!url) throw new Error(`A server did not start:\n${log}`);
  child.stdout.resume();
  return {
    url,
    megabytes(field) {
      const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
      return (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1]) * 1024) / 1e6;
    },
    async stop() {
      kill();
      await exited;
    },
  };
}

/** The built command, as an operator runs it: by default both roles in one process. */
export function startService(settings: Record<string, string>, role = 'all'): Promise<Server> {
  return listening(
    spawnCli(['serve', '--role', role], { env: { ...settings, PORT: '0', ALLOW_PRIVATE_TARGETS: 'true' } }),
  );
}

export function startScript(name: string, ...args: string[]): Promise<Server> {
  const env = { UV_THREADPOOL_SIZE: String(availableParallelism()) };
  return listening(
    spawn(process.execPath, [fileURLToPath(new URL(name, import.meta.url)), ...args], { env }),
  );
}
