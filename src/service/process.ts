import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { pino } from 'pino';
import { type Config, type Environment, localUrl } from '../config/config.js';
import { loadConfig } from '../config/environment.js';
import { risksIn } from '../config/risks.js';
import { SECOND, waitAtMost } from '../duration.js';
import { errorCode } from '../error-code.js';
import { UsageError } from '../usage-error.js';
import { buildCore, type Core } from './core.js';
import { buildService, type Role, type Service } from './service.js';
import { openStorage } from './storage.js';

export interface Running {
  core: Core;
  service: Service;
  url: string;
}

/** `PORT=0` is settled before anything is built, because the default `BASE_URL` holds the port. */
async function configWithPort(variables: Environment): Promise<Config> {
  const config = loadConfig(variables);
  if (config.port !== 0) return config;
  const probe = createServer().listen(0, config.host);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return loadConfig({ ...variables, PORT: String(port) });
}

function listenError(error: unknown, { host, port }: Config): unknown {
  const code = errorCode(error);
  if (code === 'EADDRINUSE')
    return new UsageError(`PORT takes a free port, and ${port} is in use on ${host}.`);
  if (code === 'EACCES')
    return new UsageError(`PORT takes a port that this user may listen on, which ${port} is not.`);
  const wrongHost = ['EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN'].includes(code);
  return wrongHost ? new UsageError(`HOST takes an address of this machine, which ${host} is not.`) : error;
}

/** The log goes to stderr as JSON; stdout is for what the operator reads. */
export async function startService(variables: Environment, role: Role): Promise<Running> {
  const config = await configWithPort(variables);
  const core = buildCore(config, await openStorage(config));
  const log = pino({ level: config.logLevel, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
  // A full disk or a closed pipe costs the log, not the service.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const service = await buildService(core, role, { log, print: (text) => process.stdout.write(text) });
  try {
    await service.app.listen({ host: config.host, port: config.port });
  } catch (error) {
    await service.stop();
    throw listenError(error, config);
  }
  service.metrics.watchProcess();
  service.start();
  for (const risk of risksIn(config, { servesPages: role !== 'worker' })) log.warn(risk);
  return { core, service, url: role === 'worker' ? localUrl(config.host, config.port) : config.baseUrl };
}

/** On SIGINT or SIGTERM, runs `stop` and exits. Whatever a hung database keeps us from handing back, its lease frees. */
export function stopOnSignal(stop: () => Promise<void>): void {
  let stopping = false;
  const leave = async (): Promise<void> => {
    // npm passes on the Ctrl-C that the terminal has already sent.
    if (stopping) return;
    stopping = true;
    const stopped = await waitAtMost(
      9 * SECOND,
      stop().then(() => true),
    ).catch(() => false);
    process.exit(stopped ? 0 : 1);
  };
  process.on('SIGINT', leave).on('SIGTERM', leave);
}
