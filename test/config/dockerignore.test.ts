import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

it('lets into the image each file of the examples that the service reads when it starts, and no other', () => {
  const shown = JSON.parse(readFileSync('examples/stacks.json', 'utf8')).flatMap(({ id, files }) =>
    files.map((file) => `examples/${id}/${file}`),
  );
  const { files } = JSON.parse(readFileSync('examples/sites/any-site.json', 'utf8'));
  const anySite = ['any-site.json', ...files].map((file) => `examples/sites/${file}`);
  const allowed = readFileSync('.dockerignore', 'utf8').match(/(?<=^!)examples\S*/gm);
  expect(allowed.sort()).toEqual(['examples/stacks.json', ...anySite, ...shown].sort());
});
