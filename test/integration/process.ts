import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';

export class ExitedAtStart extends Error {}

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/**
 * Starts a server, and resolves once `port` is open on loopback and its output matches `ready`.
 * It gets its own process group, so that `stop` also ends the workers that it forks.
 */
export async function startProcess([command, ...args], { port, ready = /^/, ...options }) {
  const child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  await once(child, 'spawn');
  const closed = once(child, 'close');
  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      log += text;
    });
  }

  function end() {
    process.off('exit', end);
    try {
      process.kill(-child.pid);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
  process.on('exit', end);

  async function stop() {
    end();
    await closed;
  }

  const deadline = Date.now() + 400_000;
  while (!(ready.test(log) && (await isListening(port)))) {
    const exited = child.exitCode !== null || child.signalCode !== null;
    if (exited || Date.now() > deadline) {
      await stop();
      throw exited ? new ExitedAtStart(log) : new Error(`${command} never listened:\n${log}`);
    }
    await setTimeout(100);
  }
  return { log: () => log, stop };
}
