import { describe, expect, it, vi } from 'vitest';
import { DAY, MINUTE } from '../../src/duration.ts';
import { rotateKey } from '../../src/service/key-rotation.ts';
import { Vault } from '../../src/store/vault.ts';
import { eventually } from '../support/eventually.ts';
import { SECRET_KEY } from '../support/serve.ts';
import { startService } from '../support/service.ts';
import { startSmtp } from '../support/smtp.ts';
import { COLLEAGUE, invite, mailsTo, OWNER, startTeam, statusOf, storedText } from '../support/team.ts';
import { signedIn, visitor } from '../support/visitor.ts';

const tokenIn = ({ text }) => /token=(\w+)/.exec(text)[1];

export function describeLetters(newDatabase) {
  /** The mail server is down at first. */
  async function world(settings, smtpOptions) {
    const smtp = Object.assign(await startSmtp(smtpOptions), { mode: 'refuse' });
    const team = await startTeam({ ...newDatabase(), SMTP_URL: smtp.url, ...settings });
    const { service, owner, here } = team;
    const browser = visitor(service.url);
    async function ask(email = OWNER) {
      await browser.get('/sign-in');
      const { status } = await browser.post('/sign-in', { email });
      await service.lettersTried();
      return status;
    }
    async function recover(after = MINUTE) {
      smtp.mode = 'accept';
      service.advance(after);
      await service.lettersTried();
    }
    const mailErrors = async () =>
      (await owner.get(`${here}/invitations`)).items.map(({ mailError }) => mailError ?? null);
    return { ...team, smtp, browser, ask, recover, mailErrors };
  }

  describe('mail that a request causes', () => {
    it('outlasts an outage and a restart, and waits with its link sealed', async () => {
      const { service, smtp, owner, site, ask } = await world();
      await invite(owner, site, COLLEAGUE);
      await owner.call('POST', '/account/email', { email: 'new@example.com' });
      await ask();
      const stored = await storedText(service);
      await service.stop();
      smtp.mode = 'accept';
      const next = await startService(service.env, { role: 'web', time: { ahead: MINUTE } });
      await next.lettersTried();

      const mails = Object.fromEntries(smtp.mails.map((mail) => [mail.to[0], mail]));
      expect(smtp.mails.map(({ to }) => to[0]).sort()).toEqual([COLLEAGUE, 'new@example.com', OWNER]);
      for (const to of [OWNER, 'new@example.com']) expect(stored).not.toContain(tokenIn(mails[to]));
      expect(await next.web.signIn.addressOfLink(tokenIn(mails[OWNER]))).toBe(OWNER);
      expect(await storedText(next)).not.toMatch(/"sealed":"/);
    });

    it('is dropped once its link has expired or been replaced, or its invitation is withdrawn', async () => {
      const { service, smtp, owner, site, here, ask, recover } = await world();
      await ask();
      service.advance(14 * MINUTE);
      await owner.call('DELETE', `${here}/invitations/${(await invite(owner, site, COLLEAGUE)).body.id}`);
      for (const email of ['nwe@example.com', 'new@example.com'])
        await owner.call('POST', '/account/email', { email });
      await service.lettersTried();
      await recover();
      expect(smtp.mails).toMatchObject([{ to: ['new@example.com'] }]);
      expect(await service.store.alerts.backlog()).toBe(0);
    });

    it('counts towards a limit only once it is sent, and so floods no mailbox after an outage', async () => {
      const { smtp, ask, recover } = await world();
      for (let count = 0; count < 7; count += 1) expect(await ask()).toBe(200);
      await recover();
      expect([smtp.mails.length, await ask()]).toEqual([5, 429]);
    });

    it('uses up no changes of address when the mailbox refuses it for good', async () => {
      const onRcptTo = (_to, _session, done) => done(Object.assign(new Error('no'), { responseCode: 550 }));
      const { service, owner, recover } = await world({}, { onRcptTo });
      await recover(0);
      for (let count = 0; count < 7; count += 1) {
        expect(await statusOf(owner, 'POST', '/account/email', { email: 'new@example.com' })).toBe(202);
        await service.lettersTried();
      }
    });

    it('is sealed again when the key changes', async () => {
      const { service, ask } = await world();
      await ask();
      await service.stop();
      const { store, config } = await startService(service.env, { role: 'worker' });
      await rotateKey(store, config, 'x'.repeat(32));
      const [, sealed] = /"sealed":"([^"]+)"/.exec(await storedText({ store })) ?? [];
      expect(await new Vault('x'.repeat(32)).open(sealed)).toContain('shl_');
      await expect(new Vault(SECRET_KEY).open(sealed)).rejects.toThrow();
    });
  });

  describe('whoever sent an invitation', () => {
    it('sees that it was not delivered, until it is', async () => {
      const { service, owner, site, recover, mailErrors } = await world();
      await invite(owner, site, COLLEAGUE);
      await service.lettersTried();
      expect(await mailErrors()).toEqual(['The mail server answered with status 421.']);
      await recover();
      expect(await mailErrors()).toEqual([null]);
    });

    it('learns nothing from an outage of who may sign in', async () => {
      const { service, smtp, owner, site, recover, mailErrors } = await world({ SIGN_UP: 'closed' });
      await service.owner(COLLEAGUE);
      for (const email of [COLLEAGUE, 'unknown@example.com']) await invite(owner, site, email);
      await service.lettersTried();
      expect(await mailErrors()).toEqual(Array(2).fill('The mail server answered with status 421.'));
      await recover();
      expect([await mailErrors(), smtp.mails.map(({ to }) => to[0])]).toEqual([[null, null], [COLLEAGUE]]);
    });

    it('is told when the sixth to a mailbox has to wait, and it goes the next day', async () => {
      const { service, owner, site, here } = await startTeam(newDatabase());
      const browser = await signedIn(service);
      for (let tag = 0; tag < 5; tag += 1) await invite(owner, site, `one+${tag}@example.com`);
      const { location } = await browser.post(`${here}/invitations`, { email: 'one@example.com' });
      expect((await browser.get(location)).html).toMatch(/not been mailed.*Not delivered.*limit of 5/s);
      await service.lettersTried();
      expect(mailsTo(service, 'one@example.com')).toEqual([]);
      service.advance(DAY);
      await eventually(() => expect(mailsTo(service, 'one@example.com')).toHaveLength(1));
    });

    it('loses no mail to a process that dies once the invitation is stored', async () => {
      const { service, owner, site } = await startTeam(newDatabase());
      const add = vi.spyOn(service.store.alerts, 'add').mockRejectedValueOnce(new Error('killed'));
      await invite(owner, site, COLLEAGUE);
      await eventually(() => expect(mailsTo(service, COLLEAGUE)).toHaveLength(1));
      expect(add).toHaveBeenCalledTimes(2);
    });
  });
}
