import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { readStacks } from '../../../../src/web/pages/stacks.js';
import { startProcess } from '../../process.js';

const run = promisify(execFile);
const ARCHIVE = resolve(process.env.KEYCLOAK_ARCHIVE ?? '.cache/products/keycloak/keycloak.tar.gz');
const ADMIN = { username: 'admin', password: 'only for these tests' };
const QUICK_JVM = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
/** Lets the back office change settings, which saves a start for each. */
const OPEN_ENVIRONMENT = '--add-opens=java.base/java.util=ALL-UNNAMED';
const EXTENSIONS = resolve('test/integration/products/keycloak/extensions');

/** Does what an owner does: unpacks the set-up page's zip, runs one command and copies one file. */
async function install(folder) {
  await run('tar', ['-xzf', ARCHIVE, '--strip-components=1', '-C', folder]);
  const source = join(folder, 'saltedhashed');
  await writeFile(`${source}.zip`, readStacks().find(({ id }) => id === 'keycloak').zip);
  await run('jar', ['--extract', '--file', `${source}.zip`], { cwd: folder });
  await run('mvn', ['--batch-mode', '--offline', 'package'], { cwd: source });
  await cp(join(source, 'target/saltedhashed.jar'), join(folder, 'providers/saltedhashed.jar'));
}

async function addExtensions(folder) {
  const [classes, libraries] = [join(folder, 'extensions'), join(folder, 'lib/lib/main/*')];
  await run('javac', ['-proc:none', '-cp', libraries, '-d', classes, join(EXTENSIONS, 'Extensions.java')]);
  const jar = join(folder, 'providers/extensions.jar');
  await run('jar', ['--create', '--file', jar, '-C', classes, '.', '-C', EXTENSIONS, 'META-INF']);
}

/** Starts Keycloak in production mode, on loopback and with no cluster. */
export async function startKeycloak({ folder, port, path, env }) {
  if (!existsSync(join(folder, 'bin'))) {
    await install(folder);
    await addExtensions(folder);
  }
  const { stop } = await startProcess(['nice', join(folder, 'bin/kc.sh'), 'start'], {
    port,
    ready: /Listening on/,
    env: {
      ...process.env,
      ...env,
      JAVA_OPTS: [...QUICK_JVM, '-Dfile.encoding=UTF-8', OPEN_ENVIRONMENT].join(' '),
      KC_BOOTSTRAP_ADMIN_USERNAME: ADMIN.username,
      KC_BOOTSTRAP_ADMIN_PASSWORD: ADMIN.password,
      KC_CACHE: 'local',
      KC_DB: 'dev-file',
      KC_HOSTNAME_STRICT: 'false',
      KC_HTTP_ENABLED: 'true',
      KC_HTTP_HOST: '127.0.0.1',
      KC_HTTP_PORT: String(port),
      KC_HTTP_RELATIVE_PATH: path || '/',
    },
  });
  const base = `http://127.0.0.1:${port}${path}`;

  async function call(method, address, body, headers = {}) {
    const response = await fetch(`${base}${address}`, {
      method,
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${address}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  /** Resolves to the reply of a realm's token endpoint. */
  async function token(realm, fields) {
    const address = `${base}/realms/${realm}/protocol/openid-connect/token`;
    return (await fetch(address, { method: 'POST', body: new URLSearchParams(fields) })).json();
  }

  const headers = {};
  const admin = (method, address, body?) => call(method, `/admin/realms${address}`, body, headers);
  async function signInAsAdmin() {
    const { access_token } = await token('master', {
      ...ADMIN,
      grant_type: 'password',
      client_id: 'admin-cli',
    });
    headers.authorization = `Bearer ${access_token}`;
  }
  // The first token lasts only a minute.
  await signInAsAdmin();
  await admin('PUT', '/master', { accessTokenLifespan: 7200, ssoSessionIdleTimeout: 7200 });
  await signInAsAdmin();

  return {
    base,
    stop,
    admin,
    token,
    query: (sql) => call('POST', '/realms/master/back-office/query', { sql }),
    setEnvironment(env) {
      const changes = Object.entries(env).map(([name, value]) => [name, value ?? null]);
      return call('POST', '/realms/master/back-office/environment', Object.fromEntries(changes));
    },
  };
}
