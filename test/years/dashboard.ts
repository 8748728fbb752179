import { describe, expect, it } from 'vitest';
import { NO_WRONG_PASSWORD } from '../../src/check/grade/rules/login.ts';
import { DAY } from '../../src/duration.ts';
import { addEstate } from '../support/estate.ts';
import { startService } from '../support/service.ts';
import { join, statusOf } from '../support/team.ts';
import { signedIn } from '../support/visitor.ts';

const IN_NEED = {
  'failing-and-down': 'failing',
  failing: 'failing',
  unproven: 'unproven',
  down: 'unreachable',
  lapsed: 'ownership-lapsed',
  expired: 'pass-expired',
  tokenless: 'token-missing',
  'login-broken': 'sign-in-failing',
  new: 'awaiting-proof',
};

const namesIn = (html) =>
  [...html.matchAll(/class="host" href[^>]+>(.+?)\.example/g)].map(([, name]) => name);
const namesOf = ({ items }) => items.map(({ host }) => host.replace('.example', ''));
const nextIn = (html) => /rel="next" href="([^"]+)"/.exec(html)?.[1].replaceAll('&amp;', '&');
const rowOf = (html, name) => html.split('<li').find((row) => row.includes(`>${name}.example<`));

export function describeDashboard(newDatabase) {
  async function world() {
    const service = await startService(newDatabase(), { role: 'web' });
    const owner = await service.owner();
    const sites = await addEstate(service, owner.account.id);
    return { service, owner, sites, browser: await signedIn(service) };
  }

  describe('the dashboard', () => {
    it('counts the sites that need attention, and lists them first across all pages', async () => {
      const { browser } = await world();
      const first = (await browser.get('/dashboard')).html;
      const second = (await browser.get(nextIn(first))).html;
      expect(namesIn(first).slice(0, 9)).toEqual(Object.keys(IN_NEED));
      expect(first).toContain('9 of 100 need attention');
      expect([new Set(namesIn(first + second)).size, nextIn(second)]).toEqual([100, undefined]);
    });

    it('lists an F before an older C', async () => {
      const { service, sites, browser } = await world();
      const standing = { outcome: 'failed', grade: 'C' };
      await service.writer.change(sites['shop-0'].id, (site) => ({ ...site, standing, pass: null }));
      expect(namesIn((await browser.get('/dashboard')).html).slice(1, 4)).toEqual([
        'failing',
        'shop-0',
        'unproven',
      ]);
    });

    it('keeps a failing grade in view, and draws no trouble as a pass or a pause', async () => {
      const { browser, sites } = await world();
      const { html } = await browser.get('/dashboard');
      expect(rowOf(html, 'failing-and-down')).toMatch(/seal small bad"[^>]*>F<.*now unreachable/s);
      expect((await browser.get(`/sites/${sites['failing-and-down'].id}`)).html).toContain('id="grade">F<');
      for (const name of Object.keys(IN_NEED))
        expect(rowOf(html, name), name).not.toMatch(/seal small (good|quiet)/);
      expect(rowOf(html, 'paused')).toContain('seal small quiet');
    });

    it('filters and searches, and keeps both from page to page', async () => {
      const { browser } = await world();
      const find = async (query) => (await browser.get(`/dashboard?${query}`)).html;
      expect(namesIn(await find('condition=failing'))).toEqual(['failing-and-down', 'failing']);
      expect(namesIn(await find('condition=needs-attention'))).toEqual(Object.keys(IN_NEED));
      expect(namesIn(await find('condition=failing&q=DOWN'))).toEqual(['failing-and-down']);
      expect(namesIn(await find('q=https://www.shop-42.example/login?x=1'))).toEqual(['shop-42']);
      const rest = (await browser.get(nextIn(await find('condition=passing&q=shop')))).html;
      expect(namesIn(rest)).toHaveLength(40);
      expect(await find('q=%22%3E%3Cb%3E')).toMatch(/value="&quot;&gt;&lt;b&gt;".*None of your sites/s);
    });

    it('gives the API the same conditions, order, filter and search', async () => {
      const { owner } = await world();
      const needy = await owner.get('/sites?condition=needs-attention&order=attention');
      expect(needy.items.map(({ condition }) => condition)).toEqual(Object.values(IN_NEED));
      expect(needy.items[0]).toMatchObject({ needsAttention: true, grade: 'F' });
      expect(await owner.get('/sites/summary')).toMatchObject({
        total: 100,
        needAttention: 9,
        conditions: { failing: 2, paused: 1, passing: 90, suspended: 0 },
      });

      const first = await owner.get('/sites?order=attention&limit=3');
      const second = await owner.get(`/sites?order=attention&limit=6&cursor=${first.next}`);
      expect([...namesOf(first), ...namesOf(second)]).toEqual(Object.keys(IN_NEED));
      expect(namesOf(await owner.get('/sites?limit=2'))).toEqual(['shop-0', 'shop-1']);
      const { next } = await owner.get('/sites?q=shop-8&limit=1');
      expect(namesOf(await owner.get(`/sites?q=shop-8&limit=1&cursor=${next}`))).toEqual(['shop-80']);
      for (const query of ['condition=odd', `cursor=${first.next}`, `order=attention&cursor=${next}`])
        expect(await statusOf(owner, 'GET', `/sites?${query}`), query).toBe(400);
    });

    it('does not call a sign-in failing where the owner allows no wrong password', async () => {
      const { service, owner, sites } = await world();
      const { id, latestCheck } = sites['login-broken'];
      const findings = [NO_WRONG_PASSWORD];
      await service.writer.change(id, (site) => ({ ...site, latestCheck: { ...latestCheck, findings } }));
      expect(await owner.get(`/sites/${id}`)).toMatchObject({ condition: 'passing', needsAttention: false });
    });

    it("counts a member's shared sites and no others, and a pass that no worker has taken away", async () => {
      const { service, owner, sites } = await world();
      const member = await join(service, owner, sites['shop-1']);
      expect(await member.get('/sites/summary')).toMatchObject({ total: 1, needAttention: 0 });
      expect(namesOf(await member.get('/sites?q=shop'))).toEqual(['shop-1']);
      service.advance(3 * DAY);
      expect(await member.get('/sites/summary')).toMatchObject({ conditions: { 'pass-expired': 1 } });
    });
  });
}
