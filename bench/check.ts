import { spawn } from 'node:child_process';
import { once } from 'node:events';
import bcrypt from 'bcrypt';
import { runCli } from '../test/support/cli.js';
import { listen } from '../test/support/loopback.js';
import { atMost, inTurns, type Measurement, millisecondsOf, reported } from './measurement.js';

/** The whole command, start-up included, over the time that the site spends answering it. */
async function checkOverSite(): Promise<number> {
  let answeringMs = 0;
  const site = await listen(async (_request, response, body) => {
    const startedAt = performance.now();
    response.end(JSON.stringify({ hash: await bcrypt.hash(JSON.parse(body).password, 12) }));
    answeringMs += performance.now() - startedAt;
  });
  const wholeMs = await millisecondsOf(async () => {
    const { code, stdout } = await runCli(['check', `${site.url}/saltedhashed`]);
    if (code !== 0) throw new Error(`The check did not pass:\n${stdout}`);
  }).finally(site.close);
  return wholeMs / answeringMs;
}

export async function measureCheck(): Promise<Measurement[]> {
  const [check] = await inTurns(7, [checkOverSite]);
  const [help, bare] = await inTurns(21, [
    () => millisecondsOf(() => runCli(['--help'])),
    () => millisecondsOf(() => once(spawn(process.execPath, ['-e', ''], { env: {} }), 'close')),
  ]);
  return [
    atMost("check of a bcrypt-12 site, over the site's own time", check, 'times', 1.35),
    atMost('--help, over a bare node', help / bare, 'times', 2.5),
    reported('--help', help, 'ms'),
  ];
}
