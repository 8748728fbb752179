import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../src/duration.ts';
import { eventually } from '../support/eventually.ts';
import { startService } from '../support/service.ts';
import { askForLink, signedIn, visitor } from '../support/visitor.ts';

const NEW = 'new@example.com';

export function describeEmailChange(newDatabase) {
  async function world(settings) {
    const service = await startService({ ...newDatabase(), ...settings });
    const owner = await service.owner();
    async function ask(email) {
      expect((await owner.call('POST', '/account/email', { email })).status).toBe(202);
      await service.lettersTried();
      expect(service.printed.at(-1)).toContain(`Mail for ${email} `);
      return /token=(\w+)/.exec(service.printed.at(-1))[1];
    }
    const confirm = (token, person = owner) => person.call('POST', '/account/email/confirm', { token });
    return { service, owner, ask, confirm };
  }

  describe("changing an account's address", () => {
    it('happens once the new address confirms, tells the old one, and closes what that one opened', async () => {
      const { service, owner, ask, confirm } = await world();
      const site = await owner.register('shop.example');
      const [browser, late] = [await signedIn(service), visitor(service.url)];
      const oldLink = await askForLink(service, late, 'owner@example.com');
      const token = await ask(NEW);
      expect(await owner.get('/account')).toEqual({ id: owner.account.id, email: 'owner@example.com' });

      expect((await confirm(token)).body).toEqual({ id: owner.account.id, email: NEW });
      await service.lettersTried();
      expect(service.printed.at(-1)).toMatch(
        /Mail for owner@example.com .*moved from owner@example.com to new@example.com/s,
      );
      expect((await confirm(token)).status).toBe(404);
      expect([
        (await browser.get('/account')).status,
        (await late.post('/sign-in/confirm', { token: oldLink })).status,
      ]).toEqual([303, 410]);
      expect((await (await signedIn(service, NEW)).get('/dashboard')).html).toContain('shop.example');
      expect((await (await signedIn(service)).get('/dashboard')).html).not.toContain('shop.example');
      await owner.call('POST', `/sites/${site.id}/alerts/test`);
      await eventually(() =>
        expect(service.printed.at(-1)).toMatch(/Mail for new@example.com .*test alert/s),
      );
    });

    it('takes only the latest link, in time, from the account that asked', async () => {
      const { service, owner, ask, confirm } = await world();
      const [mistyped, right] = [await ask('nwe@example.com'), await ask(NEW)];
      expect((await confirm(mistyped)).status).toBe(404);
      expect((await confirm(right, await service.owner('nwe@example.com'))).status).toBe(404);
      service.advance(15 * MINUTE);
      expect((await confirm(right)).status).toBe(404);
      expect((await owner.get('/account')).email).toBe('owner@example.com');
    });

    it('tells only the holder of a mailbox that it has an account', async () => {
      const { service, ask, confirm } = await world();
      await service.owner(NEW);
      expect((await confirm(await ask(NEW))).status).toBe(409);
    });

    it('is limited, and stays within a list in SIGN_UP', async () => {
      const { owner } = await world({ SIGN_UP: 'example.com' });
      const statuses = [];
      for (const email of ['no address', 'owner@example.com', 'me@example.org', ...Array(6).fill(NEW)]) {
        statuses.push((await owner.call('POST', '/account/email', { email })).status);
      }
      expect(statuses).toEqual([400, 422, 422, ...Array(5).fill(202), 429]);
    });
  });
}
