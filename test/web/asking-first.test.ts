import { expect, it } from 'vitest';
import { addEstate } from '../support/estate.ts';
import { startService } from '../support/service.ts';
import { COLLEAGUE, join } from '../support/team.ts';
import { signedIn } from '../support/visitor.ts';

async function world() {
  const service = await startService({}, { role: 'web' });
  const owner = await service.owner();
  const sites = await addEstate(service, owner.account.id);
  const site = sites['shop-0'];
  return { service, owner, sites, site, here: `/sites/${site.id}`, browser: await signedIn(service) };
}

/** Sends the form of a page that asks, as a browser would. */
function agree(browser, { html }) {
  const fields = [...html.matchAll(/name="(\w+)" value="([^"]*)"/g)].map((match) => match.slice(1));
  return browser.post(/<form method="post" action="([^"]+)"/.exec(html)[1], Object.fromEntries(fields));
}

it.each([
  ['endpoint', { endpointPath: '/other' }],
  ['settings', { endpointPath: '/other' }],
  ['address', { baseUrl: 'https://other.example' }],
  ['alerts/test', { baseUrl: 'https://other.example' }],
])('says that the pass will end before the form at /%s ends it', async (path, fields) => {
  const { owner, here, browser } = await world();
  const asked = await browser.post(`${here}/${path}`, fields);
  expect((await owner.get(here)).confirmed).toBe(true);
  expect(asked.html).toContain('The pass ends at once');
  expect((await agree(browser, asked)).status).toBe(303);
  expect(await owner.get(here)).toMatchObject({ ...fields, confirmed: false });
});

it('does not ask about a slip of the hand, a path that stays, or a site with nothing to lose', async () => {
  const { sites, here, browser } = await world();
  const answers = [
    await browser.post(`${here}/address`, { baseUrl: 'not an address' }),
    await browser.post(`${here}/settings`, { endpointPath: ' hash' }),
    await browser.post(`/sites/${sites.new.id}/settings`, { endpointPath: '/other' }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([400, 303, 303]);
});

it.each(['Remove', 'Leave'])('asks before %s takes a member off a site', async (button) => {
  const { service, owner, site, here, browser } = await world();
  const member = await join(service, owner, site);
  const [presser, path] =
    button === 'Remove'
      ? [browser, `members/${member.account.id}/remove`]
      : [await signedIn(service, COLLEAGUE), 'leave'];
  const asked = await presser.post(`${here}/${path}`);
  expect((await member.get('/sites')).items).toHaveLength(1);
  expect(asked.html).toContain(`>${button} ${button === 'Remove' ? COLLEAGUE : site.host}`);
  await agree(presser, asked);
  expect((await member.get('/sites')).items).toHaveLength(0);
});

it('leads back to a page from the address of every form', async () => {
  const { service, site, browser } = await world();
  const forms = service.routes.filter(({ method, url }) => method === 'POST' && !url.startsWith('/api'));
  for (const { url } of forms) {
    const first = await browser.get(url.replace(':id', site.id).replace(/:\w+/, site.id));
    const { status } = first.location ? await browser.get(first.location) : first;
    expect(status, url).toBe(url === '/sign-in/confirm' ? 410 : 200);
  }
});
