import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { DatabaseSync } from '@photostructure/sqlite';
import { freePort } from '../../support/loopback.js';
import { startProcess } from '../process.js';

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

export const PYTHON = join(ROOT, '.cache/example-tools/bin/python');

export const folderOf = (id) => join(ROOT, 'examples', id);

export async function buildExample(id) {
  const { build } = STACKS[id];
  if (build) await run(build[0], build.slice(1), { cwd: folderOf(id), env: { ...process.env, PATH } });
}

/** Starts an example on loopback. Unless `env` names them, it gets a free port and a new database. */
export async function startExample(id, env, { cwd = folderOf(id), start = STACKS[id].start } = {}) {
  const directory = await mkdtemp(join(tmpdir(), `example-${id}-`));
  const settings = { PORT: String(await freePort()), DATABASE_PATH: join(directory, 'shop.sqlite3'), ...env };
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SALTEDHASHED_'));
  const port = Number(settings.PORT);
  const clear = () => rm(directory, { recursive: true, force: true });
  const server = await startProcess(start(port), {
    port,
    cwd,
    env: { ...Object.fromEntries(inherited), PATH, ...settings },
  }).catch((error) => clear().then(() => Promise.reject(error)));

  function inDatabase(use) {
    const database = new DatabaseSync(settings.DATABASE_PATH, { returnArrays: true });
    try {
      // An example may answer a moment before it rolls back.
      database.exec('PRAGMA busy_timeout = 10000');
      return use(database);
    } finally {
      database.close();
    }
  }

  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    endpoint: `${url}/saltedhashed`,
    log: server.log,
    execute: (sql) => inDatabase((database) => database.exec(sql)),
    select: (sql) => inDatabase((database) => database.prepare(sql).all().flat()),
    stop: () => server.stop().then(clear),
  };
}

export function signUp(id, example, password, email = 'customer@shop.example') {
  const fields = { email, password };
  const request =
    id === 'node'
      ? { body: JSON.stringify(fields), headers: { 'content-type': 'application/json' } }
      : { body: new URLSearchParams(fields) };
  return fetch(`${example.url}/signup`, { method: 'POST', ...request });
}
