import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { readStacks } from '../../src/web/pages/stacks.ts';
import { startService } from '../support/service.ts';
import { signedIn } from '../support/visitor.ts';

const STACKS = readStacks();
const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };
const WARNING = 'Never return a hash made with a real pepper';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const folderOf = ({ kind, id }) => (kind === 'command' ? 'examples/sites' : `${kind}s/${id}`);
const onDisk = (stack) => stack.files.map(({ path }) => read(`${folderOf(stack)}/${path}`));
const textOf = (html) =>
  html.replace(/<\/?code>/g, '`').replace(/&(amp|lt|gt|quot|#39);/g, (_all, name) => ENTITIES[name]);

/** The stacks whose files, steps and note on cost are all on a page. */
function shownIn(html) {
  const text = textOf(html);
  const partsOf = (stack) => [
    ...onDisk(stack),
    stack.costNote ?? '',
    ...stack.steps.map((step) => step.text),
  ];
  return STACKS.filter((stack) => partsOf(stack).every((part) => text.includes(part))).map(({ id }) => id);
}

async function world() {
  const service = await startService({}, { role: 'web' });
  const owner = await service.owner();
  const site = await owner.register('https://shop.example');
  return { service, owner, site, here: `/sites/${site.id}`, browser: await signedIn(service) };
}

it('shows on /docs the very files that the tests run, after the warning about peppers', async () => {
  const { url } = await startService({}, { role: 'web' });
  const html = await (await fetch(`${url}/docs`)).text();
  expect(shownIn(html)).toEqual(STACKS.map(({ id }) => id));
  expect(html.slice(0, html.indexOf('<h2'))).toContain(WARNING);
});

it('begins by asking what the site runs, and then shows that alone, with the secret and the token', async () => {
  const { browser, site, here } = await world();
  const first = (await browser.get(here)).html;
  expect(/<h2[^>]*>([^<]+)/.exec(first)[1]).toBe('What does your site run?');
  expect(shownIn(first)).toEqual([]);

  for (const path of [here, `${here}/endpoint`]) {
    for (const { id, grade } of STACKS) {
      expect(first).toContain(`name="stack" value="${id}"`);
      await browser.post(`${here}/stack`, { stack: id });
      const { html } = await browser.get(path);
      expect(shownIn(html)).toEqual([id]);
      expect(html.slice(0, html.indexOf('<pre'))).toContain(WARNING);
      expect(/Likely grade: (\S+)\./.exec(html)?.[1]).toBe(grade);
      for (const part of [site.signingSecret, site.ownershipToken]) expect(html).toContain(part);
    }
  }
});

it("keeps each site's choice with the site, past a form and in any browser", async () => {
  const { service, browser, owner, here } = await world();
  const other = `/sites/${(await owner.register('https://other.example')).id}`;
  await browser.post(`${here}/stack`, { stack: 'go' });
  expect(shownIn((await browser.get(other)).html)).toEqual([]);
  await browser.post(`${other}/stack`, { stack: 'php' });
  expect((await browser.post(`${here}/stack`, { stack: '../cobol' })).status).toBe(400);

  const refused = await (await signedIn(service)).post(`${here}/ownership`);
  expect([refused.status, shownIn(refused.html)]).toEqual([422, ['go']]);
});

it.each([
  ['go', '/saltedhashed', undefined],
  ['go', '/shop/saltedhashed', undefined],
  ['go', '/elsewhere', '/saltedhashed'],
  ['keycloak', '/saltedhashed', '/realms/myrealm/saltedhashed'],
  ['keycloak', '/auth/realms/shop/saltedhashed', undefined],
  ['django', '/api/auth/saltedhashed', '/saltedhashed'],
  ['django', '/realms/shop/saltedhashed', '/saltedhashed'],
  ['wordpress', '/blog/?saltedhashed=hash', undefined],
])('with %s at %s, offers the path %s', async (stack, endpointPath, offered) => {
  const { browser, here } = await world();
  await browser.post(`${here}/stack`, { stack });
  expect((await browser.post(`${here}/endpoint`, { endpointPath })).location).toBe(`${here}#install`);
  expect(/id="endpointPath"[^>]+value="(.*?)"/.exec((await browser.get(here)).html)?.[1]).toBe(offered);
});

it('serves each zip with the files that the page shows, and no other file', async () => {
  const { url } = await startService({}, { role: 'web' });
  for (const stack of STACKS.filter(({ zip }) => zip)) {
    const response = await fetch(`${url}/integrations/${stack.id}.zip`);
    const entries = unzipSync(new Uint8Array(await response.arrayBuffer()));
    expect(Object.keys(entries)).toEqual(stack.files.map(({ path }) => `saltedhashed/${path}`));
    expect(Object.values(entries).map((bytes) => strFromU8(bytes))).toEqual(onDisk(stack));
  }
  for (const name of ['go.zip', 'cobol.zip', '..%2Fpackage.json', '.zip']) {
    expect((await fetch(`${url}/integrations/${name}`)).status, name).toBe(404);
  }
});
