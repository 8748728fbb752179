import { expect, test } from 'vitest';
import { BODY, FORGERIES, post, recompute, refusalOf, signed } from '../../requests.js';
import { newPassword, PEPPER, type Subject, TOKEN } from './subject.js';

/** Which requests the endpoint takes, and what it answers. */
export function testProtocol(subject: Subject) {
  const { product } = subject;

  test('serves the ownership token', async () => {
    const url = new URL(product.tokenPath ?? '/.well-known/saltedhashed.txt', subject.site.endpoint);
    const response = await fetch(url, { redirect: 'manual' });
    expect([response.status, (await response.text()).trim()]).toEqual([200, TOKEN]);
  });

  test('refuses an unsigned, stale, altered or repeated request, and keeps the password', async () => {
    const { site, offer } = subject;
    const headers = signed(BODY, { secondsFromNow: -60 });
    headers['webhook-signature'] = `v1,${'A'.repeat(43)}= ${headers['webhook-signature']}`;
    expect((await post(site.endpoint, BODY, headers)).status).toBe(200);
    const stored = await site.storedHash(offer.username);

    for (const [forgery, request] of [...FORGERIES, ['a repeated request', () => [BODY, headers]]]) {
      await subject.expectRefusal(await post(site.endpoint, ...request()), 'bad-signature', forgery);
    }
    expect(await site.storedHash(offer.username)).toBe(stored);
  });

  test('takes only one of two copies of a request that arrive together', async () => {
    const body = JSON.stringify({ password: newPassword() });
    const headers = signed(body);
    const responses = await Promise.all([1, 2].map(() => post(subject.site.endpoint, body, headers)));
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 401]);
  });

  test.each(['not JSON', '[]', '{}', '{"password":7}', '{"password":["a"]}', '{"password":""}'])(
    'refuses the signed body %s',
    async (body) => {
      const response = await post(subject.site.endpoint, body);
      const codes = body.includes('""') ? ['bad-request', 'password-refused'] : ['bad-request'];
      expect(codes).toContain(await refusalOf(response));
    },
  );

  test('a request cannot name the account', async () => {
    const { site, offer } = subject;
    await subject.setPassword();
    const before = await site.count();
    const body = { password: newPassword(), username: 'admin', email: 'admin@shop.example', id: 1 };
    const answer = await (await post(site.endpoint, JSON.stringify(body))).json();
    expect(answer.signIn.username).toBe(offer.username);
    expect((await site.count()).users).toBe(before.users);
  });

  test('requests that overlap each get the hash of their own password', async () => {
    const { site } = subject;
    for (const { answer, password } of await Promise.all([1, 2, 3, 4].map(() => subject.setPassword()))) {
      if (site.verify) expect(await site.verify(answer.hash, password)).toBe(true);
      else expect(await recompute(answer, password)).toMatchObject({ matches: true });
    }
  });

  if (product.peppered) {
    test('no answer depends on the real pepper, whatever the length of the password', async () => {
      const answered = [];
      // From 65 to 71 bytes, bcrypt would keep so little of a pepper that it could be guessed. A refusal will do.
      for (const length of [1, 8, 20, 64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 128, 255]) {
        const password = newPassword(length);
        const response = await subject.send(password);
        const text = await response.text();
        expect(text).not.toMatch(new RegExp(PEPPER.slice(0, 12)));
        if (response.status === 422) continue;
        const answer = JSON.parse(text);
        expect(answer.pepperLength).toBe(PEPPER.length);
        expect(await recompute(answer, password), `${length} bytes`).toMatchObject({ matches: true });
        expect(await subject.site.storedHash(answer.signIn.username)).not.toBe(answer.hash);
        answered.push(length);
      }
      expect(answered).toEqual(expect.arrayContaining([20, 64]));
    });
  } else {
    test('answers with the stored hash', async () => {
      const { answer, offer } = await subject.setPassword();
      expect(answer.hash).toBe(await subject.site.storedHash(offer.username));
    });
  }
}
