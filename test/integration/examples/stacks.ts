import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import Database from 'libsql';
import { freePort } from '../../support/loopback.js';

const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
const PATH = [process.env.PATH, join(ROOT, '.cache/example-tools/bin')].join(delimiter);
const run = promisify(execFile);

/** How each example is built and started, where it keeps passwords, and what its defaults earn. */
export const STACKS = {
  node: {
    start: () => [process.execPath, 'server.js'],
    table: 'users',
    column: 'password_hash',
    earns: { algorithm: 'argon2id', grade: 'A+' },
  },
  django: {
    migrate: ['.venv/bin/python', 'manage.py', 'migrate'],
    start: () => ['.venv/bin/gunicorn'],
    table: 'auth_user',
    column: 'password',
    earns: { algorithm: 'pbkdf2', grade: 'A' },
  },
  spring: {
    build: ['mvn', '--batch-mode', '--quiet', 'package'],
    start: () => ['java', '-jar', 'target/shop.jar'],
    table: 'users',
    column: 'password_hash',
    earns: { algorithm: 'bcrypt', grade: 'A' },
  },
  go: {
    build: ['go', 'build', '-buildvcs=false', '-o', 'shop', '.'],
    start: () => ['./shop'],
    table: 'users',
    column: 'password_hash',
    earns: { algorithm: 'bcrypt', grade: 'A' },
  },
  php: {
    start: (port) => ['php', '-S', `127.0.0.1:${port}`, 'public/index.php'],
    table: 'users',
    column: 'password_hash',
    earns: { algorithm: 'bcrypt', grade: 'A' },
  },
  rails: {
    start: () => ['puma'],
    table: 'users',
    column: 'password_digest',
    earns: { algorithm: 'bcrypt', grade: 'A' },
  },
};

export class ExitedAtStart extends Error {}

function inExample(id, env = {}) {
  return {
    cwd: join(ROOT, 'examples', id),
    env: { ...process.env, PATH, SALTEDHASHED_SECRET: undefined, ...env },
  };
}

export async function buildExample(id) {
  const { build } = STACKS[id];
  if (build) await run(build[0], build.slice(1), inExample(id));
}

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Starts an example on loopback with a new database. */
export async function startExample(id, env) {
  const { migrate, start } = STACKS[id];
  const directory = await mkdtemp(join(tmpdir(), `example-${id}-`));
  const databasePath = join(directory, 'shop.sqlite3');
  const port = await freePort();
  const options = inExample(id, { PORT: String(port), DATABASE_PATH: databasePath, ...env });
  if (migrate) await run(migrate[0], migrate.slice(1), options);

  const [command, ...args] = start(port);
  const child = spawn(command, args, options);
  await once(child, 'spawn');
  const closed = once(child, 'close');
  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      log += text;
    });
  }

  async function stop() {
    child.kill();
    await closed;
    await rm(directory, { recursive: true });
  }

  const deadline = Date.now() + 150_000;
  while (!(await isListening(port))) {
    const exited = child.exitCode !== null || child.signalCode !== null;
    if (exited || Date.now() > deadline) {
      await stop();
      throw exited ? new ExitedAtStart(log) : new Error(`The ${id} example never listened:\n${log}`);
    }
    await setTimeout(100);
  }

  function inDatabase(use) {
    const database = new Database(databasePath);
    try {
      // An example may answer a moment before it rolls back.
      database.exec('PRAGMA busy_timeout = 10000');
      return use(database);
    } finally {
      database.close();
    }
  }

  return {
    url: `http://127.0.0.1:${port}`,
    log: () => log,
    execute: (sql) => inDatabase((database) => database.exec(sql)),
    select: (sql) => inDatabase((database) => database.prepare(sql).raw().all().flat()),
    stop,
  };
}
