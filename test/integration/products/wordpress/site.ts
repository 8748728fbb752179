import { execFile } from 'node:child_process';
import { copyFile, mkdir, symlink, writeFile } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { readStacks } from '../../../../src/web/pages/stacks.js';
import { freePort } from '../../../support/loopback.js';
import { startProcess } from '../../process.js';

const run = promisify(execFile);
const here = import.meta.dirname;
/** Keeps offline even a plugin that does not use WordPress's own client. */
const PHP_OPTIONS = ['-d', 'allow_url_fopen=0'];

export const ADMIN = { username: 'admin', password: 'Quince-Medlar-47' };

async function startDatabase(folder) {
  const port = await freePort();
  const options = [
    '--no-defaults',
    `--datadir=${join(folder, 'database')}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  await run('mariadb-install-db', [...options, '--auth-root-authentication-method=normal', '--skip-test-db']);
  await writeFile(join(folder, 'init.sql'), 'CREATE DATABASE wordpress;\n');
  const { stop } = await startProcess(
    [
      '/usr/sbin/mariadbd',
      ...options,
      `--init-file=${join(folder, 'init.sql')}`,
      `--socket=${join(folder, 'socket')}`,
      '--bind-address=127.0.0.1',
      `--port=${port}`,
    ],
    { port, ready: /ready for connections/ },
  );
  return { host: `127.0.0.1:${port}`, stop };
}

/** A stock WordPress with an administrator, and without the plugin. It answers at / and at /blog. */
export async function startWordPress(version, { folder, port, smtpPort }) {
  const root = join(folder, 'www');
  const origin = `http://127.0.0.1:${port}`;
  await mkdir(root);
  const source = resolve(`.cache/products/wordpress/${version}/usr/share/wordpress`);
  // Debian links some files to other packages. The one link that leads nowhere is for outbound TLS.
  await run('sh', ['-c', 'tar -chC "$0" --exclude=ca-bundle.crt . | tar -xC "$1"', source, root]);
  await mkdir(join(root, 'wp-content/mu-plugins'));
  await copyFile(join(here, 'other-plugins.php'), join(root, 'wp-content/mu-plugins/other-plugins.php'));
  await copyFile(join(here, 'wp-config.php'), join(root, 'wp-config.php'));
  await symlink('.', join(root, 'blog'));
  const database = await startDatabase(folder);

  /** Sets the constants of wp-config.php. */
  function define(constants = {}) {
    const home = constants.WP_HOME ?? origin;
    const always = { DB_HOST: database.host, TEST_SMTP_PORT: smtpPort, WP_HOME: home, WP_SITEURL: home };
    return writeFile(join(root, 'site.json'), JSON.stringify({ ...always, ...constants }));
  }

  /** Runs PHP inside WordPress, with `args` as $a, and resolves to what it returns. */
  async function php(code, args = [], { installing = false } = {}) {
    const script = `
      ${installing ? "define('WP_INSTALLING', true);" : ''}
      $_SERVER += ['HTTP_HOST' => '127.0.0.1:${port}', 'REQUEST_URI' => '/'];
      require 'wp-load.php';
      require_once 'wp-admin/includes/admin.php';
      echo json_encode((function ($a) { global $wpdb; ${code} })(json_decode($argv[1], true)));`;
    const { stdout } = await run('php', [...PHP_OPTIONS, '-r', script, JSON.stringify(args)], { cwd: root });
    return JSON.parse(stdout);
  }

  await define();
  await php(
    `require 'wp-admin/includes/upgrade.php';
     add_filter('pre_wp_mail', '__return_true');
     wp_install('Shop', $a['username'], 'owner@shop.example', false, '', $a['password']);`,
    ADMIN,
    { installing: true },
  );
  const server = await startProcess(
    [
      'php',
      ...PHP_OPTIONS,
      '-d',
      'opcache.enable_cli=1',
      '-S',
      `127.0.0.1:${port}`,
      '-t',
      root,
      join(here, 'router.php'),
    ],
    { port, env: { PATH: process.env.PATH, PHP_CLI_SERVER_WORKERS: '4' } },
  );

  const zip = join(folder, 'wordpress.zip');
  await writeFile(zip, readStacks().find(({ id }) => id === 'wordpress').zip);

  return {
    origin,
    root,
    define,
    php,
    installPlugin: () =>
      php(
        `WP_Filesystem();
         unzip_file($a[0], WP_PLUGIN_DIR);
         activate_plugin('saltedhashed/saltedhashed.php');`,
        [zip],
      ),
    stop: () => Promise.all([server.stop(), database.stop()]),
  };
}
