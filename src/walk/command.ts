// Runs an owner's command, or the function that stands for it. What either prints or throws may hold a
// password or a hash, so none of it is ever repeated.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Obstacle } from '../browse/obstacle.js';
import { describeDuration, MINUTE } from '../duration.js';
import { errorCode } from '../error-code.js';
import type { RunCall } from './site/shape.js';

const MAX_OUTPUT_BYTES = 1024 * 1024;
const SECRETS = /^SALTEDHASHED_(?:(?:NEW_)?PASSWORD|PEPPER|SECRET)$/;
const RUN_IT_YOURSELF =
  "Run it by hand in the site file's folder, with SALTEDHASHED_USERNAME set. Its output is not shown here, since it may hold a secret.";

export type Command = string | ((call: RunCall) => unknown);
export type Chunks = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

export interface Invocation {
  /** Such as "the read command". */
  what: string;
  folder: string;
  username: string;
  /** Only a `run` step is given these. */
  passwords?: Pick<RunCall, 'password' | 'newPassword'> | undefined;
  limitMs?: number | undefined;
  signal?: AbortSignal | undefined;
}

/** Reads one stream to its end. */
type Consume = (chunks: Chunks, stream: 'stdout' | 'stderr') => Promise<void>;

async function spawned(
  command: string,
  invocation: Invocation,
  consume: Consume,
  signal: AbortSignal,
): Promise<void> {
  const { what, folder, username, passwords } = invocation;
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !SECRETS.test(name))),
    SALTEDHASHED_USERNAME: username,
    ...(passwords && {
      SALTEDHASHED_PASSWORD: passwords.password,
      SALTEDHASHED_NEW_PASSWORD: passwords.newPassword,
    }),
  };
  // In a group of its own, a whole pipeline can be stopped, and Ctrl-C does not cut a change short.
  const detached = process.platform !== 'win32';
  const child = spawn(command, {
    shell: true,
    cwd: folder,
    env,
    detached,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const stop = (): void => {
    child.stdout.destroy();
    child.stderr.destroy();
    try {
      if (child.pid) process.kill(detached ? -child.pid : child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  signal.addEventListener('abort', stop);
  const [[status]] = await Promise.all([
    once(child, 'close'),
    consume(child.stdout, 'stdout'),
    consume(child.stderr, 'stderr'),
  ]);
  signal.removeEventListener('abort', stop);
  const why = status === 127 ? ', as for a program that is not found' : '';
  if (status !== 0)
    throw new Obstacle(
      `${what} ended with status ${status ?? child.signalCode}${why}`,
      RUN_IT_YOURSELF,
      'refused',
    );
}

function chunksOf(result: unknown): Chunks {
  if (result === undefined || result === null) return [];
  if (typeof result === 'string' || result instanceof Uint8Array) return [result];
  if (Object(result)[Symbol.asyncIterator]) return result as Chunks;
  return [JSON.stringify(result, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))];
}

async function called(
  command: Exclude<Command, string>,
  invocation: Invocation,
  consume: Consume,
  signal: AbortSignal,
): Promise<void> {
  const { username, passwords } = invocation;
  const result = await command({ username, signal, ...passwords } as RunCall);
  if (!passwords) await consume(chunksOf(result), 'stdout');
}

/** Throws an `Obstacle` unless the command ends well and in time. */
export async function invoke(command: Command, invocation: Invocation, consume: Consume): Promise<void> {
  const { what, limitMs = MINUTE, signal: outer } = invocation;
  outer?.throwIfAborted();
  const ended = new AbortController();
  const late = new Obstacle(
    `${what} took over ${describeDuration(limitMs)}`,
    `It may be waiting for input. ${RUN_IT_YOURSELF}`,
  );
  const timer = setTimeout(() => ended.abort(late), limitMs);
  const signal = AbortSignal.any([ended.signal, ...(outer ? [outer] : [])]);
  try {
    await Promise.race([
      typeof command === 'string'
        ? spawned(command, invocation, consume, signal)
        : called(command, invocation, consume, signal),
      once(signal, 'abort'),
    ]);
    signal.throwIfAborted();
  } catch (error) {
    signal.throwIfAborted();
    ended.abort();
    if (error instanceof Obstacle) throw error;
    if (typeof command === 'string')
      throw new Obstacle(`${what} could not be started (${errorCode(error)})`, RUN_IT_YOURSELF);
    const thrown = error instanceof Error ? error.constructor.name : 'a value';
    throw new Obstacle(
      `${what} threw ${thrown}`,
      'Catch and print it inside your function. It is not shown here, since it may hold a secret.',
      'refused',
    );
  } finally {
    clearTimeout(timer);
  }
}

/** What the command prints on stdout. */
export async function outputOf(command: Command, invocation: Invocation): Promise<Buffer> {
  const kept: Buffer[] = [];
  let bytes = 0;
  await invoke(command, invocation, async (chunks, stream) => {
    for await (const chunk of chunks) {
      bytes += Buffer.byteLength(chunk);
      if (bytes > MAX_OUTPUT_BYTES)
        throw new Obstacle(`${invocation.what} printed over 1 MiB`, 'Have it print less.');
      if (stream === 'stdout') kept.push(Buffer.from(chunk));
    }
  });
  return Buffer.concat(kept);
}
