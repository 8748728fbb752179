import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCli } from '../../support/cli.js';
import { freePort } from '../../support/loopback.js';
import { startProcess } from '../process.js';

export const PASSWORD = 'Quince-Medlar-4711';

/** A folder and a port for one product, and a site file of ours with nothing changed but its `url`. */
export async function placeFor(siteFile, { onTestFinished }) {
  const folder = mkdtempSync(join(tmpdir(), 'saltedhashed-walk-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const file = join(folder, 'site.yml');
  const write = (edit = (text) => text) =>
    writeFileSync(file, edit(readFileSync(siteFile, 'utf8').replace(/^url: .*/m, `url: ${url}`)));
  write();
  return {
    folder,
    port,
    url,
    file,
    write,
    async start(command, env = {}, at = port) {
      const all = { PATH: process.env.PATH, HOME: folder, PORT: String(port), PASSWORD, ...env };
      const server = await startProcess(command, { port: at, cwd: folder, env: all });
      onTestFinished(() => server.stop());
      return server;
    },
    async walk(env = {}) {
      const options = { env: { SALTEDHASHED_PASSWORD: PASSWORD, ...env } };
      const { code, stdout, stderr } = await runCli(['walk', file, '--json', '--verbose'], options);
      if (!stdout) throw new Error(stderr);
      const report = JSON.parse(stdout);
      const parts = [...report.ways, ...report.searches];
      return {
        ...report,
        code,
        log: stderr,
        found: report.findings.map(({ way, code }) => `${way}: ${code}`),
        passed: parts.filter(({ outcome }) => outcome === 'passed').map(({ name }) => name),
      };
    },
  };
}
