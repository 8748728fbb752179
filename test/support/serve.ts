import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { apiClient, badgeMessage } from './api-client.ts';
import { runCli, spawnCli } from './cli.ts';
import { eventually } from './eventually.ts';
import { freePort } from './loopback.ts';

export const SECRET_KEY = 'a key for tests only, which guards nothing';

/** Watches a started service process, and kills it when the test ends. */
export async function watchProcess(child, ready = /listening at/) {
  const watched = { child, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      watched[stream] += text;
    });
  }
  const exited = once(child, 'exit').then(([code]) => code);
  watched.kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => watched.kill('SIGKILL'));
  await eventually(() => expect(ready.test(watched.stdout) || child.exitCode !== null).toBe(true), 90_000);
  expect(child.exitCode, watched.stderr).toBeNull();
  return watched;
}

/** A real `saltedhashed serve` process. */
export async function serve(settings, { role = 'all', spawn = spawnCli } = {}) {
  const env = {
    ALLOW_PRIVATE_TARGETS: 'true',
    RATE_LIMIT: '10000',
    PORT: String(await freePort()),
    ...settings,
  };
  const url = `http://127.0.0.1:${env.PORT}`;
  return Object.assign(await watchProcess(spawn(['serve', '--role', role], { env })), {
    env,
    url,
    badge: (host) => badgeMessage(url, host),
    ready: async () => (await fetch(`${url}/readyz`)).status,
    async owner(email = 'owner@example.com') {
      const { code, stdout, stderr } = await runCli(['token', 'create', '--email', email], { env });
      expect(code, stderr).toBe(0);
      return apiClient(url, stdout.trim());
    },
  });
}
