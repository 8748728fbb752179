import { spawn } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import dockerignore from '@balena/dockerignore';
import { DockerfileParser } from 'dockerfile-ast';
import { expect } from 'vitest';
import { copyFiles, OUTSIDE, ROOT, run, sourceFiles } from './checkout.ts';

const IMAGE_NODE = join(ROOT, '.cache/image-node');

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const jsonIn = (text) => JSON.parse(text.slice(text.indexOf('[')));

/**
 * Performs the Dockerfile with no engine. Each stage is a folder, which stands in for its `/app` and
 * `/data`; the base image is this machine with the same major version of Node. Needs root.
 */
export async function buildImage(folder) {
  chmodSync(folder, 0o755);
  // The image's user may be unable to read this checkout, so Node is copied with its shared libraries.
  for (const part of ['bin/node', 'lib'])
    cpSync(join(IMAGE_NODE, part), join(folder, part), { recursive: true, verbatimSymlinks: true });
  const PATH = `${join(folder, 'bin')}:${OUTSIDE.PATH}`;
  const context = join(folder, 'context');
  copyFiles(
    dockerignore()
      .add(read('.dockerignore'))
      .filter(await sourceFiles()),
    context,
  );

  const stages = {};
  let stage;
  const inStage = (text, { root } = stage) => text.replace(/(?<=^|\s)\/(app|data)\b/g, `${root}/$1`);
  const steps = {
    async FROM([image, , name = 'last']) {
      const [, major] = /^node:(\d+)-/.exec(image);
      expect(await run('node', ['--version'], { env: { PATH } })).toMatch(`v${major}.`);
      stage = { root: join(folder, name), env: {}, volumes: [] };
      stages[name] = stage;
      steps.WORKDIR([stage.root]);
    },
    WORKDIR([path]) {
      stage.cwd = inStage(path);
      mkdirSync(stage.cwd, { recursive: true });
    },
    COPY(paths, instruction) {
      const from = stages[instruction.getFromFlag()?.getValue()];
      const target = join(stage.cwd, paths.at(-1));
      for (const path of paths.slice(0, -1)) {
        const source = from ? inStage(path, from) : join(context, path);
        const to = statSync(source).isFile() && target.endsWith('/') ? join(target, basename(path)) : target;
        cpSync(source, to, { recursive: true, verbatimSymlinks: true });
      }
    },
    RUN: (words) =>
      run('sh', ['-c', inStage(words.join(' '))], {
        cwd: stage.cwd,
        env: { ...OUTSIDE, ...stage.env, PATH },
      }),
    ENV(pairs) {
      for (const [name, value] of pairs.map((pair) => pair.split('='))) stage.env[name] = inStage(value);
    },
    USER([user]) {
      [stage.uid, stage.gid] = user.split(':').map(Number);
    },
    VOLUME: ([path]) => stage.volumes.push(inStage(path)),
    EXPOSE: ([port]) => expect(port).toBe(stage.env.PORT),
  };
  for (const instruction of DockerfileParser.parse(read('Dockerfile')).getInstructions()) {
    const keyword = instruction.getKeyword();
    const words = instruction.getArguments().map((argument) => argument.getValue());
    if (['HEALTHCHECK', 'ENTRYPOINT', 'CMD'].includes(keyword)) {
      stage[keyword] = jsonIn(words.join(' ')).map((word) => inStage(word));
    } else {
      await steps[keyword](words, instruction);
    }
  }

  // The image listens on every address, for Docker to publish. A test listens on loopback alone.
  const exec = ([command, ...args], env) =>
    spawn(command, args, {
      cwd: stage.cwd,
      uid: stage.uid,
      gid: stage.gid,
      env: { PATH, ...stage.env, ...env, HOST: '127.0.0.1' },
    });
  return { ...stage, exec, start: (args, env) => exec([...stage.ENTRYPOINT, ...args], env) };
}
