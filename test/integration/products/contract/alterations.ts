import { expect, onTestFinished, test } from 'vitest';
import { recompute, refusalOf } from '../../requests.js';
import { BYSTANDER, newPassword, type Subject } from './subject.js';

/** Sites that have changed how the product treats users and passwords. */
export function testAlterations(subject: Subject) {
  async function alter(alteration) {
    await subject.runWith({ alteration });
    onTestFinished(() => subject.removeAccount());
  }

  test.each(subject.list('defaultRights'))(
    'takes no rights from others when all get %s',
    async (alteration) => {
      await alter(alteration);
      await subject.removeAccount();
      await subject.site.addUser(BYSTANDER, newPassword());
      onTestFinished(() => subject.site.removeUser(BYSTANDER));
      const expectUntouched = await subject.watch(BYSTANDER);

      // Either the rights can be withheld, or the site is refused. The second request would see any that were left.
      const [first, second] = [await refusalOf(await subject.send()), await refusalOf(await subject.send())];
      expect([undefined, 'account-has-rights']).toContain(first);
      expect(second).toBe(first);
      await expectUntouched();
    },
  );

  test.each(subject.list('hiddenPeppers'))(
    'sends no hash that holds a pepper from %s',
    async (alteration) => {
      await alter(alteration);
      for (const length of [20, 64, 71]) {
        const password = newPassword(length);
        const response = await subject.send(password);
        if (response.ok) {
          expect(await recompute(await response.json(), password)).toMatchObject({ matches: true });
        } else {
          const codes = length > 20 ? ['may-hold-pepper', 'password-refused'] : ['may-hold-pepper'];
          expect(codes).toContain(await refusalOf(response));
        }
      }
    },
  );

  test.each(subject.list('strangeLogins'))('sends no hash that is of no use to %s', async (alteration) => {
    await alter(alteration);
    for (const request of ['first', 'second']) {
      await subject.expectRefusal(await subject.send(), 'login-disagrees', `the ${request} request`);
    }
  });
}
