// A message names the real cause, and the next step.
import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../src/duration.ts';
import { addEstate } from '../support/estate.ts';
import { eventually } from '../support/eventually.ts';
import { STORAGE, startOwnerSite } from '../support/owner-site.ts';
import { startService } from '../support/service.ts';
import { mailsTo, OWNER, storedText } from '../support/team.ts';
import { askForLink, signedIn, visitor } from '../support/visitor.ts';

const ANOTHER_TOKEN = `saltedhashed-${'1'.repeat(32)}`;

describe('a look for the token', () => {
  it.each([
    ['none is published', { tokenStatus: 404 }, 'No token is published there yet. Give the endpoint'],
    ['the file is empty', { tokenFile: '\n' }, 'No token is published there yet. Give the endpoint'],
    ["it is another site's", { tokenFile: ANOTHER_TOKEN }, 'holds the token of another site'],
    ['a page answers', { tokenFile: '<!doctype html><p>Shop' }, 'a web page'],
    ['a firewall answers', { tokenStatus: 403 }, 'Let anyone fetch that file'],
    ['the site is down', { tokenStatus: 503 }, 'The site seems to be down'],
  ])('says so when %s', async (_when, state, words) => {
    const [service, server] = await Promise.all([startService({}, { role: 'web' }), startOwnerSite()]);
    const owner = await service.owner();
    const { id } = await owner.register(Object.assign(server, state).url);
    const { detail } = (await owner.call('POST', `/sites/${id}/ownership`)).body;
    expect(detail).toContain(words);
    expect(detail).not.toMatch(/Shop|1{32}/);
  });

  it('says that a port speaks plain HTTP, and so does a check', async () => {
    const [service, server] = await Promise.all([startService(), startOwnerSite()]);
    const owner = await service.owner();
    const site = await owner.register(`https://${server.host}`);
    const { detail } = (await owner.call('POST', `/sites/${site.id}/ownership`)).body;
    expect(detail).toContain(`change the address to ${server.url}`);
    const ownership = { state: 'proven', method: 'dns', provenAt: 1, misses: null };
    await service.writer.change(site.id, (stored) => ({ ...stored, ownership }));
    const [{ message, fix }] = (await owner.latest(site)).findings;
    expect(`${message} ${fix}`).toMatch(/does not speak TLS.*http:\/\//);
  });
});

describe("a site's page", () => {
  async function world() {
    const service = await startService({}, { role: 'web' });
    const sites = await addEstate(service, (await service.owner()).account.id);
    const browser = await signedIn(service);
    const read = async (name, tab = '') => (await browser.get(`/sites/${sites[name].id}${tab}`)).html;
    const choose = (name, stack) => browser.post(`/sites/${sites[name].id}/stack`, { stack });
    return { read, choose };
  }

  it('asks for the token back only when it is gone from a site that answers', async () => {
    const { read } = await world();
    expect(await read('tokenless')).toContain('Put it back');
    expect(await read('down')).not.toContain('Put it back');
    expect(await read('down')).toContain('Mend that first');
  });

  it("names the product's path when checks go to another", async () => {
    const { read, choose } = await world();
    await choose('down', 'wordpress');
    expect(await read('down')).toMatch(/The path may be wrong.*\/\?saltedhashed=hash/s);
  });

  it('tells a WordPress owner of the checkbox, and of no variable', async () => {
    const { read, choose } = await world();
    expect(await read('shop-0')).not.toContain('SALTEDHASHED_SIGN_IN');
    await choose('shop-0', 'wordpress');
    for (const tab of ['', '/endpoint']) {
      expect(await read('shop-0', tab)).toContain('Tick &quot;Let the test account sign in');
      expect(await read('shop-0', tab)).not.toMatch(/<code>SALTEDHASHED_\w+=/);
    }
  });
});

it('keeps a 404 in the history when a 500 follows it', async () => {
  const [service, server] = await Promise.all([startService(), startOwnerSite(STORAGE.down)]);
  const owner = await service.owner();
  const site = await owner.add(server);
  for (const status of [404, 404, 500]) {
    server.storage = () => status;
    await owner.checkNow(site);
  }
  await eventually(async () => {
    const seen = (await owner.history(site)).map(({ findings }) => /\d{3}/.exec(findings[0].message)[0]);
    expect(seen).toEqual(['500', '404', '503']);
  });
});

describe('sign-in', () => {
  const nextIn = (html) => /name="next" value="([^"]*)"/.exec(html)[1].replaceAll('&amp;', '&');

  async function withEmailLink() {
    const service = await startService({}, { role: 'web' });
    await (await service.owner()).call('POST', '/account/email', { email: 'new@example.com' });
    const link = await eventually(
      () => /\/account\/email\S+/.exec(mailsTo(service, 'new@example.com').join())[0],
    );
    const browser = visitor(service.url);
    const { html } = await browser.get((await browser.get(link)).location);
    return { service, link, browser, html };
  }

  it('carries a link that changes an address, says which address to use, and stores no secret', async () => {
    const { service, link, browser, html } = await withEmailLink();
    const token = await askForLink(service, browser, OWNER, nextIn(html));
    expect(await storedText(service)).not.toContain('she_');
    expect((await browser.post('/sign-in/confirm', { token })).location).toBe(link);
    expect(html).toContain('o…@example.com');
    expect(html).not.toContain(OWNER);
  });

  it('makes no second account for the new address', async () => {
    const { browser, html } = await withEmailLink();
    const refused = await browser.post('/sign-in', { email: 'New@example.com', next: nextIn(html) });
    expect([refused.status, refused.html]).toEqual([422, expect.stringContaining('second account')]);
  });

  it('tells another account whose link it is', async () => {
    const { service, link } = await withEmailLink();
    const { html } = await (await signedIn(service, 'other@example.com')).get(link);
    expect(html).toContain('That link is for the account of o…@example.com');
  });

  it('remembers where the user was going, through "Ask again" and through an expired link', async () => {
    const service = await startService({}, { role: 'web' });
    const browser = visitor(service.url);
    const wanted = '/dashboard?condition=failing&q=shop';
    await browser.get((await browser.get(wanted)).location);
    const sent = (await browser.post('/sign-in', { email: OWNER, next: '/sites/new' })).html;
    const again = await browser.get(/href="([^"]+)">Ask again/.exec(sent)[1]);
    expect(nextIn(again.html)).toBe('/sites/new');

    const link = await eventually(() => /\/sign-in\/confirm\S+/.exec(service.printed.join())[0]);
    service.advance(15 * MINUTE);
    expect(nextIn((await browser.get(link)).html)).toBe('/sites/new');
    expect(nextIn((await browser.get((await browser.get(wanted)).location)).html)).toBe(wanted);
  });
});
