import { readFileSync } from 'node:fs';
import { subset } from 'semver';
import { expect, it } from 'vitest';

const read = (file) => JSON.parse(readFileSync(file, 'utf8'));

// Where this fails after an update, npm prints EBADENGINE. It is why two dependencies are pinned exactly.
it('claims no Node version that a dependency rules out', () => {
  const { node } = read('package.json').engines;
  const stricter = Object.entries(read('package-lock.json').packages).filter(
    ([, { dev, engines }]) => !dev && engines?.node && !subset(node, engines.node),
  );
  expect(stricter.map(([path]) => path)).toEqual([]);
});
