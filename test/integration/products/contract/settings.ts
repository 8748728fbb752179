import { expect, onTestFinished, test } from 'vitest';
import { BODY, post, signed } from '../../requests.js';
import { BYSTANDER, type Subject } from './subject.js';
import { OFF } from './turning-off.js';

/** Each case begins with the settings that the one before it left, which saves starts. */
export function testSettings(subject: Subject) {
  const { product } = subject;
  const thorough = !product.secondary;
  const customised = product.customLoginPath ? { customised: true } : {};

  if (thorough) {
    let owners;

    test("sign-in can be turned on again, with the owner's own offer", async () => {
      await subject.runWith(OFF);
      await subject.setPassword();
      const offer = {
        url: '/elsewhere?to=%2F',
        username: await subject.site.addressOf(subject.offer.username),
        json: { usernameField: 'who', passwordField: 'word', encoding: 'form' },
        accountText: 'Hello',
      };
      owners = { wrongPasswords: 'all', offer: JSON.stringify(offer) };
      await subject.runWith(owners);
      const { password, answer } = await subject.setPassword();
      expect(subject.offer).not.toHaveProperty('wrongPasswords');
      expect(answer.signIn).toEqual({ ...subject.offer, ...offer, wrongPasswords: 'all' });
      expect(await subject.getsIn(password)).toBe(true);
    });

    if (subject.has('disable')) {
      test("an administrator's disabling outlasts turning sign-in off and on", async () => {
        await subject.runWith(owners ?? {});
        await subject.setPassword();
        onTestFinished(() => subject.removeAccount());
        await subject.site.disable(subject.offer.username);
        await subject.runWith(OFF);
        expect([200, 409]).toContain((await subject.send()).status);
        await subject.runWith(customised);
        await subject.expectRefusal(await subject.send(), 'account-disabled');
      });
    }
  }

  if (product.customLoginPath) {
    test('works under a sub-path, with a renamed login and required email verification', async () => {
      await subject.runWith(customised);
      // The account is made anew, so that it has to pass the verification.
      await subject.site.removeUser((await subject.setPassword()).offer.username);
      subject.mail.recipients.length = 0;
      await subject.expectVerified(product.customLoginPath);
      expect(subject.mail.recipients).toEqual([]);
    });
  }

  if (thorough) {
    test.each([
      { wrongPasswords: 'some' },
      { offer: '["/login"]' },
      { offer: JSON.stringify({ username: BYSTANDER }) },
    ])('refuses the setting %j', async (setting) => {
      await subject.runWith(setting);
      await subject.expectRefusal(await subject.send(), 'bad-setting');
    });
  }

  test('accepts nothing while it has no secret', async () => {
    await subject.runWith({ secret: '' });
    for (const headers of [{}, signed(BODY, { secret: '' })]) {
      await subject.expectRefusal(await post(subject.site.endpoint, BODY, headers), 'no-secret');
    }
  });
}
