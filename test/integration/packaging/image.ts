import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { copyFiles, ROOT, run, sourceFiles } from './checkout.ts';

/** Holds the stand-in for the Dockerfile's base, which .ci/install-image-base makes. */
const BASE_STORAGE = join(ROOT, '.cache/image-base/storage');

/** Builds the Dockerfile with Buildah, from a clone to which `strayFiles` are added. Needs root. */
export async function buildImage(folder, strayFiles) {
  const context = join(folder, 'context');
  copyFiles(await sourceFiles(), context);
  for (const file of strayFiles) {
    mkdirSync(dirname(join(context, file)), { recursive: true });
    writeFileSync(join(context, file), 'private');
  }

  const storage = [
    ...['--root', join(folder, 'storage'), '--runroot', join(folder, 'run')],
    ...['--storage-driver', 'vfs', '--storage-opt', `vfs.imagestore=${BASE_STORAGE}`],
  ];
  const buildah = async (...args) => (await run('buildah', [...storage, ...args])).trim();
  // The build takes its packages from the cache that `npm ci` has filled, and asks no registry.
  const cache = (await run('npm', ['config', 'get', 'cache'])).trim();
  const registry = (await run('npm', ['config', 'get', 'registry'])).trim();
  writeFileSync(join(folder, 'npmrc'), `offline=true\nregistry=${registry}\n`);
  await buildah(
    ...['bud', '--isolation', 'chroot', '--pull-never', '--format', 'docker', '--tag', 'saltedhashed'],
    // Buildah's own limits are higher than an unprivileged container may set.
    ...['--ulimit', 'nofile=4096:4096', '--ulimit', 'nproc=4096:4096'],
    ...['--volume', `${cache}:/root/.npm`, '--volume', `${folder}/npmrc:/root/.npmrc`],
    context,
  );
  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'saltedhashed')).Docker;
  const root = await buildah('mount', await buildah('from', '--pull-never', 'saltedhashed'));

  return {
    root,
    config,
    /** As an engine does, fills each new volume with what the image has there, and keeps its owner. */
    async newContainer() {
      const volumes = {};
      for (const path of Object.keys(config.Volumes)) {
        volumes[path] = mkdtempSync(join(folder, 'volume-'));
        await run('cp', ['--archive', '--no-target-directory', join(root, path), volumes[path]]);
      }
      const exec = (command, env) => spawnInside({ root, config, volumes }, command, env);
      return { volumes, exec, start: (args, env) => exec([...config.Entrypoint, ...args], env) };
    },
  };
}

/** Runs a command as process 1, as the image's user with no capabilities, on a read-only root. */
function spawnInside({ root, config, volumes }, command, env) {
  const [user, group] = config.User.split(':');
  const imageEnv = Object.fromEntries(config.Env.map((line) => line.split(/=(.*)/s, 2)));
  const child = spawn(
    'bwrap',
    [
      ...['--ro-bind', root, '/', '--proc', '/proc', '--dev', '/dev', '--perms', '1777', '--tmpfs', '/tmp'],
      ...Object.entries(volumes).flatMap(([path, volume]) => ['--bind', volume, path]),
      ...['--unshare-pid', '--as-pid-1', '--die-with-parent', '--info-fd', '3', '--chdir', config.WorkingDir],
      ...['setpriv', '--reuid', user, '--regid', group, '--clear-groups', '--pdeathsig', 'keep'],
      ...['--no-new-privs', '--inh-caps', '-all', '--bounding-set', '-all', ...command],
    ],
    // The image listens on every address, for an engine to publish. A test listens on loopback alone.
    { env: { ...imageEnv, ...env, HOST: '127.0.0.1' }, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] },
  );
  // Bubblewrap passes no signal on, and its own death does not end a process of another user. It tells whom it has started.
  const started = text(child.stdio[3]);
  child.kill = async (signal) => {
    const pid = JSON.parse(await started)['child-pid'];
    if (child.exitCode === null && child.signalCode === null) process.kill(pid, signal);
  };
  return child;
}
