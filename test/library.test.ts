import bcrypt from 'bcrypt';
import { describe, expect, it } from 'vitest';
import { check, inspect } from '../src/index.js';
import { newSigningSecret } from '../src/net/signature.js';
import { startLoginSite } from './check/login-site.js';
import { cheapHash, strongHash } from './check/sites.js';

const codesOf = ({ findings }) => findings.map(({ code }) => code);

describe('check', () => {
  it('grades a function', async () => {
    const report = await check({ hash: (password) => strongHash(password) });
    expect(report).toMatchObject({ outcome: 'passed', grade: 'A+', findings: [], signIn: null });
    expect(report.tests).toContainEqual({ id: 'long', title: expect.any(String), result: 'passed' });
  });

  it('takes a whole answer from a function, and a throw as a refusal', async () => {
    const hash = (password) => {
      if (password.includes('<')) throw new RangeError(`${password} has a tag`);
      return { hash: cheapHash(`${password}xxxx`), pepperLength: 4 };
    };
    const report = await check({ hash });
    expect(codesOf(report)).toEqual(['low-cost', 'probe-not-tested', 'peppered']);
    expect(report.findings[1].message).toContain('RangeError: … has a tag');
  });

  it.each([[() => undefined], [() => null], [() => Promise.reject(new Error('no database'))]])(
    'passes no function that gives no hash, case %#',
    async (hash) => {
      expect(await check({ hash })).toMatchObject({
        outcome: 'unreachable',
        findings: [{ code: 'no-hash' }],
      });
    },
  );

  it('signs its requests to an endpoint, and signs in', async () => {
    const site = await startLoginSite();
    const report = await check({
      url: site.endpoint,
      secret: newSigningSecret(),
      headers: { 'X-Stage': 'two' },
    });
    expect(report.signIn).toEqual({ verified: true, path: '/login' });
    expect(site.requests[0].headers).toMatchObject({
      'webhook-signature': expect.any(String),
      'x-stage': 'two',
    });
  });

  it.each([
    [undefined, /either/],
    [{ hash: 'text' }, /either/],
    [{ url: 'http://127.0.0.1/', hash: () => '' }, /either/],
    [{ url: 'localhost:8000' }, /http or https/],
    [{ url: 'http://127.0.0.1/', secret: 'hunter2!' }, /whsec_/],
  ])('rejects the options %j', (options, words) => expect(check(options)).rejects.toThrow(words));
});

describe('inspect', () => {
  const stored = bcrypt.hashSync('secretxx', 4);

  it('reads, or recomputes with a password and a stand-in', async () => {
    expect(await inspect(stored)).toMatchObject({ grade: 'C', recomputed: false });
    expect(await inspect(stored, { password: 'secretxx' })).toMatchObject({ matches: true });
    expect(await inspect(stored, { password: 'secret' })).toMatchObject({ matches: false });
    expect(await inspect(stored, { password: 'secret', pepperLength: 2 })).toMatchObject({ matches: true });
    expect(
      await inspect(JSON.stringify({ hash: stored, pepperLength: 2 }), { password: 'secret' }),
    ).toMatchObject({ matches: true });
  });

  it('matches no password that a pepper has pushed out', async () => {
    const report = await inspect(bcrypt.hashSync('x'.repeat(72), 4), { password: 'any', pepperLength: 80 });
    expect(report).toMatchObject({ grade: 'F', matches: false });
  });

  it.each([
    [[''], /stored string/],
    [[stored, { pepperLength: 2 }], /needs a password/],
    [[stored, { password: 'a', pepperLength: 0 }], /1 to 1024/],
  ])('rejects %j', (given, words) => expect(inspect(...given)).rejects.toThrow(words));
});
