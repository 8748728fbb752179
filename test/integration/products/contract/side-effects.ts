import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually } from '../../../support/eventually.js';
import type { Subject } from './subject.js';

const asSet = (names) => [...new Set(names)].sort();

/** What a check does to the rest of the site. */
export function testSideEffects(subject: Subject) {
  test('three checks verify sign-in, and leave one user, no session and no mail', async () => {
    const { site, mail } = subject;
    const before = await site.count();
    mail.recipients.length = 0;
    for (let round = 0; round < 3; round++) await subject.expectVerified();
    expect(await site.count()).toEqual({ users: before.users + 1, sessions: before.sessions });
    expect(mail.recipients).toEqual([]);

    if (!site.sendMail) return;
    await site.sendMail();
    await eventually(() => expect(mail.recipients).toHaveLength(1));
  }, 400_000);

  test('making and using the account changes nothing of another user', async () => {
    await subject.removeAccount();
    const expectUntouched = await subject.addBystander();
    await subject.setPassword();
    await subject.setPassword();
    await expectUntouched();
  });

  if (subject.has('watchHooks')) {
    test('sets off just the hooks and mails that its page names', async () => {
      const { site, mail } = subject;
      const { page, first, later, welcomeMail } = subject.product.setsOff;
      await subject.removeAccount();
      const hooksRun = await site.watchHooks();
      mail.recipients.length = 0;

      await subject.setPassword();
      expect(asSet(await hooksRun())).toEqual(asSet(first));
      expect(await subject.getsIn((await subject.setPassword()).password)).toBe(true);
      expect(asSet(await hooksRun())).toEqual(asSet(later));
      await subject.setPassword();
      expect(mail.recipients).toEqual(welcomeMail ? [await site.addressOf(subject.offer.username)] : []);

      if (!page) return;
      const { sideEffects } = JSON.parse(readFileSync(page, 'utf8'));
      for (const name of [...first, ...later]) expect(sideEffects).toContain(name);
      if (welcomeMail) expect(sideEffects).toContain('welcome mail');
    });
  }
}
