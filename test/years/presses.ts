import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { startService } from '../support/service.ts';
import { COLLEAGUE, invite, join, mailsTo, OWNER } from '../support/team.ts';
import { signedIn, visitor } from '../support/visitor.ts';

/** Sends one form twice at once, to two processes, and then again. All three must get the one answer. */
async function pressThrice({ other }, browser, path, fields = {}) {
  const form = { _csrf: browser.csrf, ...fields };
  const answers = await Promise.all([browser.post(path, form), browser.post(other.url + path, form)]);
  answers.push(await browser.post(path, form));
  const seen = answers.map(({ status, location, html }) => ({ status, location, html }));
  expect(seen.map(({ status }) => status < 400)).toEqual([true, true, true]);
  expect(seen.slice(1)).toEqual([seen[0], seen[0]]);
  return seen[0];
}

export function describePresses(newDatabase) {
  async function world() {
    const service = await startService(newDatabase(), { role: 'web' });
    const [browser, colleague] = [await signedIn(service), await signedIn(service, COLLEAGUE)];
    // Started last, since from now on either process may be the one to print a mail.
    const other = await startService(service.env, { role: 'web', time: service.time });
    const owner = await service.owner();
    const site = await owner.register('shop.example');
    const pair = { service, other, owner, site, here: `/sites/${site.id}` };
    return { ...pair, browser, colleague, press: (...args) => pressThrice(pair, ...args) };
  }
  const mailsOfBoth = ({ service, other }, email) => [...mailsTo(service, email), ...mailsTo(other, email)];

  describe('a button that is pressed more than once', () => {
    it('adds one site, replaces the secret once, and deletes the site', async () => {
      const { service, owner, browser, press } = await world();
      const { location } = await press(browser, '/sites', { baseUrl: 'new.example', endpointPath: '/x' });
      await press(browser, `${location}/signing-secret`);
      expect((await service.store.sites.get(location.split('/')[2])).formerSecrets).toHaveLength(1);
      expect((await press(browser, `${location}/delete`)).location).toBe('/dashboard?done=deleted');
      expect((await owner.get('/sites')).items).toHaveLength(1);
    });

    it('makes one token, even on a late reload, and revokes it', async () => {
      const { service, owner, browser, press } = await world();
      const tokens = () => service.credentials.list('api-token', owner.account.id);
      const form = { _csrf: browser.csrf, name: 'deploy' };
      await press(browser, '/account/tokens', form);
      service.advance(5 * MINUTE);
      expect((await browser.post('/account/tokens', form)).html).not.toMatch(/sht_\w+/);
      expect((await tokens()).map(({ label }) => label)).toEqual(['deploy', 'test']);
      await press(browser, `/account/credentials/${(await tokens())[0].id}/revoke`);
      expect(await tokens()).toHaveLength(1);
    });

    it('sends one invitation, accepts it, hands over and leaves', async () => {
      const { service, other, owner, here, browser, colleague, press } = await world();
      await press(browser, `${here}/invitations`, { email: COLLEAGUE });
      await service.lettersTried();
      expect(
        mailsOfBoth({ service, other }, COLLEAGUE)
          .join()
          .match(/invites you/g),
      ).toHaveLength(1);
      const [{ id }] = (await owner.get(`${here}/invitations`)).items;
      expect((await press(colleague, `/invitations/${id}/accept`)).location).toBe(here);
      const member = (await service.store.accounts.byEmail(COLLEAGUE)).id;
      expect((await press(browser, `${here}/hand-over`, { member })).location).toContain('handed-over');
      expect((await press(browser, `${here}/leave`, { confirmed: 'yes' })).location).toContain('left');
    });

    it('withdraws and removes', async () => {
      const { service, owner, site, here, browser, press } = await world();
      const { id } = (await invite(owner, site, 'guest@example.com')).body;
      await press(browser, `${here}/invitations/${id}/withdraw`);
      const member = await join(service, owner, site);
      await press(browser, `${here}/members/${member.account.id}/remove`, { confirmed: 'yes' });
      expect((await member.get('/sites')).items).toEqual([]);
    });

    it('signs in, changes the address and deletes the account', async () => {
      const all = await world();
      const { service, press } = all;
      const browser = visitor(service.url);
      await browser.get('/sign-in');
      await press(browser, '/sign-in', { email: OWNER });
      await service.lettersTried();
      expect(mailsOfBoth(all, OWNER)).toHaveLength(2);
      const link = await service.credentials.issue('sign-in-link', OWNER, '/dashboard');
      await press(browser, '/sign-in/confirm', { token: link });
      await browser.get('/account');
      await press(browser, '/account/email', { email: 'new@example.com' });
      const token = await eventually(() => /she_\w+/.exec(mailsOfBoth(all, 'new@example.com').join())[0]);
      await press(browser, '/account/email/confirm', { token });
      expect((await press(browser, '/account/delete', { email: 'new@example.com' })).location).toBe(
        '/?done=closed',
      );
    });

    it('acts again after another button, or after a refusal', async () => {
      const { owner, site, here, browser } = await world();
      for (const paused of [true, false, true]) {
        await browser.post(`${here}/settings`, { paused });
        expect((await owner.get(here)).paused).toBe(paused);
      }
      const form = { _csrf: browser.csrf, baseUrl: site.baseUrl, endpointPath: '/x' };
      expect((await browser.post('/sites', form)).status).toBe(409);
      await owner.call('DELETE', here);
      expect((await browser.post('/sites', form)).status).toBe(303);
    });
  });
}
