import { expect, onTestFinished, test } from 'vitest';
import { post, refusalOf } from '../../requests.js';
import { BYSTANDER, type Subject } from './subject.js';

export const OFF = { signIn: false, lowCost: true };

/** Starts with sign-in on, and ends with it off. */
export function testTurningOff(subject: Subject) {
  const { product } = subject;

  async function expectLogins(password, expected) {
    expect(await subject.getsIn(password), 'the login').toBe(expected);
    for (const way of subject.list('logins')) {
      expect.soft(await subject.site.logsIn(way, subject.offer.username, password), way).toBe(expected);
    }
  }

  test('the next request leaves the account no way in, even if that request is refused', async () => {
    await subject.runWith({});
    const { username } = subject.offer;
    const { password } = await subject.setPassword();
    onTestFinished(() => subject.removeAccount());
    await expectLogins(password, true);
    const keys = await subject.makeKeys(username, password);
    const session = await subject.signIn(password);

    await subject.runWith(OFF);
    expect(await subject.getsIn(password), 'the login, before any request').toBe(false);

    // Two reasons to refuse: one of the first that an endpoint looks for, and one of the last.
    const expectUntouched = await subject.addBystander();
    await subject.site.grant(username, product.rights[0]);
    const refusal = await refusalOf(await post(subject.site.endpoint, '{}'));
    expect(['bad-request', 'account-has-rights']).toContain(refusal);

    expect.soft(await session.isSignedIn(), 'the session').toBe(false);
    for (const [kind, key] of keys) {
      expect
        .soft({ works: await key.works(), kept: await key.isKept() }, kind)
        .toEqual({ works: false, kept: false });
    }
    await expectLogins(password, false);
    await expectUntouched();
    await subject.site.removeUser(BYSTANDER);
    expect((await subject.site.count()).sessions).toBe(0);
  });

  test('a password set since opens nothing', async () => {
    await subject.runWith(OFF);
    const { password, offer } = await subject.setPassword();
    expect(offer).toBeUndefined();
    await expectLogins(password, false);
    expect((await subject.site.count()).sessions).toBe(0);
  });

  test('the grade follows the cost, and sign-in is not claimed', async () => {
    await subject.runWith(OFF);
    const report = await subject.check();
    expect(report).toMatchObject({ ...(product.lowCostEarns ?? product.earns), signIn: null });
    if (product.lowCostEarns) expect(report.codes).toContain('low-cost');
  });
}
