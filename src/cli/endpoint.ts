import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { Obstacle } from '../browse/obstacle.js';
import { errorCode } from '../error-code.js';
import { HashGate } from '../hashes/gate.js';
import { UsageError } from '../usage-error.js';
import { Answerer } from '../walk/endpoint/answerer.js';
import { endpointServer } from '../walk/endpoint/server.js';
import { settingsOf } from '../walk/endpoint/settings.js';
import { notRestored } from '../walk/findings.js';
import { EXIT } from './exit.js';
import { RUNS_COMMANDS, type SiteFileOptions, siteFileCommand, siteIn, stopSignal } from './site-file.js';
import { type SiteOptions, termsOf, withRequestOptions } from './site-options.js';
import { safeText } from './terminal/safe-text.js';

interface EndpointOptions extends SiteOptions, SiteFileOptions {
  port: number;
  host: string;
}

function say(text: string): void {
  process.stderr.write(`${safeText(text)}\n`);
}

function portOf(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a number up to 65535.');
}

async function endpoint(file: string, options: EndpointOptions): Promise<void> {
  const { headers, outbound } = termsOf(options);
  const { site, password, statePath } = await siteIn(file, options);
  const settings = settingsOf(site, process.env);
  const { signInIsOn, offer, token } = settings;
  const onObstacle = ({ what, fix }: Obstacle): void => say(`A step failed: ${what}. ${fix}`);
  const hasher = new HashGate().hasherFor('endpoint');
  const answerer = new Answerer(site, {
    headers,
    outbound,
    password,
    statePath,
    hasher,
    signInIsOn: !!offer,
    onObstacle,
  });
  const app = endpointServer(answerer, settings, statePath);
  try {
    await answerer.start();
    const { port, host } = options;
    const address = await app.listen({ port, host }).catch((error: unknown) => {
      throw new UsageError(`cannot listen on port ${port} (${errorCode(error)})`);
    });
    const stopped = once(stopSignal(), 'abort');
    if (!token) say('SALTEDHASHED_TOKEN is not set, so no ownership token is served.');
    if (signInIsOn && !offer)
      say('An offer cannot describe this "signIn", so none is made. SALTEDHASHED_OFFER can give one.');
    process.stdout.write(`Answering at ${address}/saltedhashed, with sign-in ${offer ? 'on' : 'off'}.\n`);
    await stopped;
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    onObstacle(error);
    process.exitCode = EXIT.inconclusive;
  } finally {
    await app.close();
    const obstacle = await answerer.stop();
    if (obstacle) say(notRestored(obstacle, statePath).message);
  }
}

export function endpointCommand(): Command {
  const command = siteFileCommand('endpoint')
    .description(
      "Answers a service's checks for any site, by changing a test account's password on the site's own pages.",
    )
    .requiredOption(
      '--port <port>',
      "where the site's proxy sends /saltedhashed and /.well-known/saltedhashed.txt",
      portOf,
    )
    .option('--host <address>', 'the address to listen on', '127.0.0.1');
  return withRequestOptions(command)
    .addHelpText(
      'after',
      `
SALTEDHASHED_PASSWORD is the account's password, which is put back when the endpoint stops.
SALTEDHASHED_SECRET and SALTEDHASHED_TOKEN are on the site's set-up page.
SALTEDHASHED_SIGN_IN=true lets checks sign in to the account.
${RUNS_COMMANDS}`,
    )
    .action(endpoint);
}
