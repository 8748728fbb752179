import { expect, onTestFinished, test } from 'vitest';
import { BYSTANDER, newPassword, type Subject } from './subject.js';

/** In every integration, a name that contains one of these means rights. */
export const RIGHTS_WORDS =
  'admin staff superuser moderator editor manager owner role group permission privilege capabilit'.split(' ');

/** The test account stays ours, and has no rights. */
export function testAccount(subject: Subject) {
  test('setting the password ends the session, and the old password with it', async () => {
    const { password } = await subject.setPassword();
    const session = await subject.signIn(password);
    expect(await session.isSignedIn()).toBe(true);
    await subject.setPassword();
    expect(await session.isSignedIn()).toBe(false);
    expect(await (await subject.signIn(password)).isSignedIn()).toBe(false);
  });

  test.each(subject.product.rights)(
    'leaves the account alone once it has gained rights: %s',
    async (right) => {
      await subject.setPassword();
      onTestFinished(() => subject.removeAccount());
      await subject.site.grant(subject.offer.username, right);
      await subject.expectLeftAlone('account-has-rights');
    },
  );

  if (subject.has('grantNamed')) {
    test.each(RIGHTS_WORDS)('takes a name with "%s" in it to mean rights', async (word) => {
      await subject.setPassword();
      onTestFinished(() => subject.removeAccount());
      await subject.site.grantNamed(subject.offer.username, word);
      await subject.expectLeftAlone('account-has-rights');
    });
  }

  test('leaves alone an account of that name that someone else made', async () => {
    await subject.setPassword();
    await subject.removeAccount();
    await subject.site.addUser(subject.offer.username, newPassword());
    onTestFinished(() => subject.removeAccount());
    await subject.expectLeftAlone('account-taken');
  });

  if (subject.has('editSelf')) testEditedAccount(subject);

  if (subject.has('disable')) {
    test("never undoes an administrator's disabling", async () => {
      const { password } = await subject.setPassword();
      onTestFinished(() => subject.removeAccount());
      await subject.site.disable(subject.offer.username);
      await subject.expectRefusal(await subject.send(password), 'account-disabled');
      expect(await subject.getsIn(password)).toBe(false);
    });
  }

  async function expectNoLockOut() {
    for (let round = 0; round < 6; round++) {
      expect(await subject.getsIn((await subject.setPassword()).password), `round ${round}`).toBe(true);
      expect(await subject.getsIn(newPassword())).toBe(false);
    }
    await subject.setPassword();
  }

  if (subject.has('lockOut')) {
    test("a stranger's lock-out ends with the next request, and wrong passwords never add up to one", async () => {
      const { password } = await subject.setPassword();
      await subject.site.lockOut(subject.offer);
      expect(await subject.getsIn(password)).toBe(false);
      await expectNoLockOut();
    });
  } else if (!subject.product.secondary) {
    test('wrong passwords never add up to a lock-out', expectNoLockOut);
  }

  if (subject.has('addReleasedAccount')) {
    test('goes on with an account that the first release made', async () => {
      await subject.removeAccount();
      await subject.site.addReleasedAccount();
      onTestFinished(() => subject.removeAccount());
      const { users } = await subject.site.count();
      expect(await subject.getsIn((await subject.setPassword()).password)).toBe(true);
      expect(await subject.site.count()).toMatchObject({ users });
    });
  }
}

function testEditedAccount(subject: Subject) {
  const ELSEWHERE = 'director@shop.example';

  /** Resolves to the address that the account had. */
  async function moveAway() {
    const { site, offer } = subject;
    const { password } = await subject.setPassword();
    const address = await site.addressOf(offer.username);
    expect(address).toContain('@');
    await site.editSelf(await subject.signIn(password), { username: offer.username, password }, ELSEWHERE);
    expect(await site.addressOf(offer.username)).not.toBe(address);
    return address;
  }

  test('knows the account after it has edited itself, and puts its address back', async () => {
    const address = await moveAway();
    const { users } = await subject.site.count();
    const { password, offer } = await subject.setPassword();
    expect(offer.username).toBe(subject.offer.username);
    expect(await subject.site.addressOf(offer.username)).toBe(address);
    expect(await subject.site.count()).toMatchObject({ users });
    expect(await subject.getsIn(password)).toBe(true);
  });

  test('does not take the address back from someone who has taken it since', async () => {
    const address = await moveAway();
    const newcomer = subject.offer.username === address ? address : BYSTANDER;
    await subject.site.addUser(newcomer, newPassword(), address);
    try {
      const expectUntouched = await subject.watch(newcomer);
      await subject.expectRefusal(await subject.send(), 'account-taken');
      await expectUntouched();
    } finally {
      await subject.site.removeUser(newcomer);
    }
    await subject.setPassword();
  });
}
