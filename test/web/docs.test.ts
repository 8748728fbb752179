import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { readStacks } from '../../src/web/pages/stacks.ts';
import { startService } from '../support/service.ts';

const linksIn = (html) => [...html.matchAll(/href="#(\w+)"/g)].map(([, id]) => id);

async function serving(settings) {
  const { url } = await startService(settings, { role: 'web' });
  return { url, read: async (path) => (await fetch(url + path)).text() };
}

it('has an index of every operation of the API, and no link on the page leads nowhere', async () => {
  const { read } = await serving();
  const html = await read('/docs/api');
  const { paths } = JSON.parse(await read('/api/openapi.json'));
  const ids = Object.values(paths).flatMap((methods) => Object.values(methods).map((one) => one.operationId));
  const [index = ''] = /<nav[^>]+aria-labelledby="index".+?<\/nav>/s.exec(html) ?? [];
  expect(linksIn(index).sort()).toEqual(ids.sort());
  expect(linksIn(html).filter((id) => !html.includes(` id="${id}"`))).toEqual([]);
});

it('gives the calls in the order that takes a site to its first check', async () => {
  const html = await (await serving()).read('/docs/api');
  expect(linksIn(/<ol.+?<\/ol>/s.exec(html)?.[0] ?? '')).toEqual([
    'addSite',
    'proveSite',
    'getSite',
    'checkNow',
  ]);
});

it('gives the limit on writes that is in force, on the page and in the OpenAPI document', async () => {
  const { read } = await serving({ RATE_LIMIT: '37' });
  for (const path of ['/docs/api', '/api/openapi.json'])
    expect(await read(path), path).toMatch(/37 writes a minute.+429.+Retry-After/s);
});

it('offers the files of every product and example for download, under their own names', async () => {
  const { url, read } = await serving();
  const html = await read('/docs');
  for (const { id, zip, files } of readStacks()) {
    if (zip) expect(html).toContain(`href="/integrations/${id}.zip"`);
    for (const { path, source } of zip ? [] : files) {
      const link = `/integrations/${id}/${basename(path)}`;
      expect(html.includes(`href="${link}"`), link).toBe(true);
      const answer = await fetch(url + link);
      expect(answer.headers.get('content-disposition')).toBe(`attachment; filename="${basename(path)}"`);
      expect(await answer.text()).toBe(source);
    }
  }
  for (const path of ['django/product.json', 'django/..%2F..%2Fpackage.json', 'cobol/saltedhashed.py'])
    expect((await fetch(`${url}/integrations/${path}`)).status, path).toBe(404);
});
