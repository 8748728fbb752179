import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, readdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { readStacks } from '../../../../src/web/pages/stacks.js';
import { startProcess } from '../../process.js';

const run = promisify(execFile);
const ARCHIVE = resolve(process.env.KEYCLOAK_ARCHIVE ?? '.cache/products/keycloak/keycloak.tar.gz');
const ADMIN = { username: 'admin', password: 'only for these tests' };
const QUICK_JVM = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dh2.bindAddress=127.0.0.1'];

/** AUTO_SERVER lets a second process read the tables while Keycloak runs. */
const databaseIn = (folder) => `jdbc:h2:file:${folder}/data/shop;NON_KEYWORDS=VALUE;AUTO_SERVER=TRUE`;

/** Does what an owner does: unpacks the set-up page's zip, runs one command and copies one file. */
async function install(folder) {
  await run('tar', ['-xzf', ARCHIVE, '--strip-components=1', '-C', folder]);
  const source = join(folder, 'saltedhashed');
  await writeFile(`${source}.zip`, readStacks().find(({ id }) => id === 'keycloak').zip);
  await run('jar', ['--extract', '--file', `${source}.zip`], { cwd: folder });
  await run('mvn', ['--batch-mode', '--offline', 'package'], { cwd: source });
  await cp(join(source, 'target/saltedhashed.jar'), join(folder, 'providers/saltedhashed.jar'));
}

/** Starts Keycloak in production mode, on loopback and with no cluster. */
export async function startKeycloak({ folder, port, path, env }) {
  if (!existsSync(join(folder, 'bin'))) await install(folder);
  const { stop } = await startProcess(['nice', join(folder, 'bin/kc.sh'), 'start'], {
    port,
    ready: /Listening on/,
    env: {
      ...process.env,
      ...env,
      JAVA_OPTS: [...QUICK_JVM, '-Dfile.encoding=UTF-8'].join(' '),
      KC_BOOTSTRAP_ADMIN_USERNAME: ADMIN.username,
      KC_BOOTSTRAP_ADMIN_PASSWORD: ADMIN.password,
      KC_CACHE: 'local',
      KC_DB: 'dev-file',
      KC_DB_URL: databaseIn(folder),
      KC_DB_USERNAME: 'sa',
      KC_DB_PASSWORD: ADMIN.password,
      KC_HOSTNAME_STRICT: 'false',
      KC_HTTP_ENABLED: 'true',
      KC_HTTP_HOST: '127.0.0.1',
      KC_HTTP_PORT: String(port),
      KC_HTTP_RELATIVE_PATH: path || '/',
    },
  });
  const base = `http://127.0.0.1:${port}${path}`;

  /** Calls the admin API, with a new token each time, since one lasts a minute. */
  async function admin(method, address, body?) {
    const login = await fetch(`${base}/realms/master/protocol/openid-connect/token`, {
      method: 'POST',
      body: new URLSearchParams({ ...ADMIN, grant_type: 'password', client_id: 'admin-cli' }),
    });
    const { access_token } = await login.json();
    const response = await fetch(`${base}/admin/realms${address}`, {
      method,
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${access_token}`, 'content-type': 'application/json' },
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${address}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  /** Resolves to the lines that H2's shell prints. */
  async function query(sql) {
    const libraries = join(folder, 'lib/lib/main');
    const h2 = (await readdir(libraries)).find((name) => name.startsWith('com.h2database'));
    const shell = [...QUICK_JVM, '-cp', join(libraries, h2), 'org.h2.tools.Shell'];
    const login = ['-url', databaseIn(folder), '-user', 'sa', '-password', ADMIN.password];
    return (await run('java', [...shell, ...login, '-sql', sql])).stdout.split('\n');
  }

  return { base, stop, admin, query };
}
