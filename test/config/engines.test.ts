import { readFileSync } from 'node:fs';
import { subset } from 'semver';
import { describe, expect, it } from 'vitest';

const read = (file) => JSON.parse(readFileSync(file, 'utf8'));

describe.each([
  ['the service', '.'],
  ['the Node example', 'examples/node'],
])('installing %s', (_, folder) => {
  const { engines, allowScripts = {} } = read(`${folder}/package.json`);
  const packages = Object.entries(read(`${folder}/package-lock.json`).packages).filter(
    ([path]) => path !== '',
  );

  // Where this fails after an update, npm prints EBADENGINE. It is why two dependencies are pinned exactly.
  it('claims no Node version that a dependency rules out', () => {
    const stricter = packages.filter(
      ([, other]) => !other.dev && other.engines?.node && !subset(engines.node, other.engines.node),
    );
    expect(stricter.map(([path]) => path)).toEqual([]);
  });

  it('tells npm which install scripts may run', () => {
    const scripted = packages.filter(([, other]) => other.hasInstallScript);
    const names = scripted.map(([path]) => path.split('node_modules/').pop());
    expect(Object.keys(allowScripts)).toEqual(expect.arrayContaining(names));
  });
});
