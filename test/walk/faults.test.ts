import { existsSync } from 'node:fs';
import argon2 from 'argon2';
import { describe, expect, it } from 'vitest';
import { strongHash } from '../check/sites.js';
import { digest, hash, openShop, USERNAME, verify } from './shop.js';

const asTyped = (password) => password;
const md5 = (password) => digest('md5', password);
const twice = async (password) => hash(await hash(password));

describe('the sound twin of every fault below', () => {
  it('passes by every way, and is left as it was found', async () => {
    const shop = await openShop();
    const report = await shop.walk({ ...shop.whole, wrongPasswords: 'all' });
    expect(report).toMatchObject({ outcome: 'passed', grade: 'B', found: [], untested: [] });
    expect(report.signIn).toEqual({ verified: true, path: '/login' });
    expect(report.ways.map(({ name, outcome, algorithm }) => [name, outcome, algorithm])).toEqual([
      ['change', 'passed', 'argon2id'],
      ['signIn', 'passed', null],
      ['reset', 'passed', 'argon2id'],
      ['admin', 'passed', 'argon2id'],
      ['signUp', 'passed', 'argon2id'],
      ['profile', 'passed', null],
    ]);
    expect(report.searches.filter(({ outcome, bytes }) => outcome === 'passed' && bytes > 100)).toHaveLength(
      3,
    );
    expect(report.tests.filter(({ result }) => result !== 'passed').map(({ id }) => id)).toEqual(['cost']);
    expect(report.accountsLeft).toEqual([...shop.users.keys()].slice(1));
    expect(report.accountsLeft).toEqual([expect.stringMatching(/^probe\+\w+@example\.com$/)]);
    expect(shop).toMatchObject({ failures: 4, user: { phone: '555 0100' } });
    expect(await shop.hasFirstPassword()).toBe(true);
    expect(existsSync(shop.statePath)).toBe(false);
  });

  it('may use another sound scheme in one way, and the weakest is reported', async () => {
    const shop = await openShop({ store: { reset: (password) => strongHash(password) } });
    const { grade, parameters, ways } = await shop.walk();
    expect({ grade, m: parameters.m }).toEqual({ grade: 'B', m: 4096 });
    expect(ways.find(({ name }) => name === 'reset')).toMatchObject({ grade: 'A+', parameters: { m: 7168 } });
  });

  it('may upgrade the row at each sign-in', async () => {
    const shop = await openShop({
      onSignIn: async (user, password) => Object.assign(user, { stored: await hash(password) }),
    });
    const report = await shop.walk();
    expect(report).toMatchObject({ outcome: 'passed', found: [], signIn: { verified: true } });
    expect(report.ways[1]).toMatchObject({ name: 'signIn', algorithm: 'argon2id' });
    expect(await shop.hasFirstPassword()).toBe(true);
  });

  it('may sign the user out at each change', async () => {
    const shop = await openShop({ endsSessions: 'all' });
    expect(await shop.walk()).toMatchObject({ outcome: 'passed', found: [] });
    expect(shop.failures).toBe(1);
  });
});

describe.each([
  ['plaintext from the change form', { store: { change: asTyped } }, 'F', 'change: plaintext'],
  ['plaintext from the reset', { store: { reset: asTyped } }, 'F', 'reset: plaintext'],
  ["plaintext from the admin's tool", { store: { admin: asTyped } }, 'F', 'admin: plaintext'],
  ['MD5 from the change form', { store: { change: md5 } }, 'F', 'change: fast-hash'],
  [
    'plaintext that the next sign-in would have upgraded',
    {
      store: { reset: asTyped },
      onSignIn: async (user, typed) => Object.assign(user, { stored: await hash(typed) }),
    },
    'F',
    'reset: plaintext',
  ],
  ['a change that is hashed twice', { store: { change: twice } }, null, 'change: mismatch'],
  ['a reset that is hashed twice', { store: { reset: twice } }, null, 'reset: mismatch'],
  ['a change that is not saved', { store: { change: () => undefined } }, null, 'change: way-failed'],
  ["an admin's tool that saves nothing", { store: { admin: () => undefined } }, null, 'admin: way-failed'],
  [
    'a sign-up that hashes a digest, which the login does not',
    { store: { signUp: (password) => hash(digest('sha256', password)) } },
    null,
    'signUp: way-failed',
  ],
  [
    'a change that hashes a digest, which the login does not',
    { store: { change: (password) => hash(digest('sha256', password)) } },
    null,
    'change: way-failed',
  ],
  [
    'a sign-up that keeps a digest too',
    {
      store: {
        signUp: (password, user) => Object.assign(user, { old: digest('sha1', password) }) && hash(password),
      },
    },
    'F',
    'database: password-leaked',
  ],
  [
    'a profile save that hashes the hash',
    { onProfile: async (user) => Object.assign(user, { stored: await hash(user.stored) }) },
    null,
    'profile: mismatch',
  ],
  [
    'a sign-in that downgrades the row',
    { onSignIn: (user, password) => Object.assign(user, { stored: md5(password) }) },
    'F',
    'signIn: fast-hash',
  ],
  [
    'a sign-in that works only once',
    { onSignIn: async (user) => Object.assign(user, { stored: await hash(user.stored) }) },
    null,
    'signIn: mismatch',
  ],
  ['a login that takes any password', { verify: () => true }, 'F', 'signIn: wrong-password-accepted'],
  [
    'the password in a log',
    { logLine: ({ route, body }) => `${route} ${body}` },
    'F',
    'log: password-leaked',
  ],
  [
    'the password in a mail',
    { notice: (password) => `Your new password is ${password}` },
    'F',
    'mail: password-leaked',
  ],
  [
    'the password in a cookie',
    { cookies: (password) => [`remember=${Buffer.from(`${USERNAME}:${password}`).toString('base64')}`] },
    'F',
    'signIn: password-leaked',
  ],
  [
    'an MD5 beside the hash',
    { onSet: (user, password) => Object.assign(user, { forum: md5(password) }) },
    'F',
    'database: password-leaked',
  ],
  [
    'the hash on the account page',
    { accountExtra: ({ stored }) => `<!-- ${stored} -->` },
    'B',
    'signIn: hash-exposed',
  ],
  ['sessions that outlive a change', { endsSessions: false }, 'B', 'change: sessions-survive'],
])('%s', (_, faults, grade, found) => {
  it(`gets ${grade ?? 'no grade'}, for ${found}, and does not cost the account`, async () => {
    const shop = await openShop(faults);
    const report = await shop.walk();
    expect(report.grade).toBe(grade);
    expect(report.found).toContain(found);
    const [way] = found.split(':');
    if (grade === 'F') expect(report.outcomes[way]).toBe('failed');
    if (grade === null) expect(report.outcomes[way]).not.toBe('passed');
    expect(await shop.hasFirstPassword()).toBe(true);
    const shown = JSON.stringify(report);
    expect(shop.typed.filter((secret) => shown.includes(secret.trim().slice(0, 9)))).toEqual([]);
  });
});

it('blames only the way at fault', async () => {
  const shop = await openShop({ store: { reset: asTyped } });
  const { found, outcomes, algorithm } = await shop.walk();
  expect(found).toEqual(['reset: plaintext']);
  expect(Object.keys(outcomes).filter((name) => outcomes[name] !== 'passed')).toEqual(['reset']);
  expect(algorithm).toBe('plaintext');
});

it('finds a log that holds only the passwords of failed sign-ins', async () => {
  const failed = [];
  const shop = await openShop({
    // With no symbols allowed, the near miss differs from the right password within the part that is sought.
    refuses: (password) => password.includes('<'),
    verify: async (stored, typed) => (await verify(stored, typed)) || !failed.push(typed),
  });
  const { found } = await shop.walk({ ...shop.least, search: { log: () => failed.join('\n') } });
  expect(found).toContain('log: password-leaked');
});

it('finds a digest in the row that is read, with no search', async () => {
  const shop = await openShop({ onSet: (user, password) => Object.assign(user, { token: md5(password) }) });
  const read = () => ({ password: shop.user.stored, api_token: shop.user.token });
  expect(await shop.walk({ ...shop.least, read })).toMatchObject({
    grade: 'F',
    found: ['change: password-leaked'],
  });
});

it('sees a salt that is made from the password, although an unchanged row is a refusal', async () => {
  const change = (password) =>
    strongHash(password, { timeCost: 1, salt: Buffer.from(digest('sha512', password), 'hex') });
  const shop = await openShop({ store: { change } });
  expect((await shop.walk(shop.least)).found).toContain('change: salt-reused');
});

describe('a pepper', () => {
  const pepper = 'kept in the environment';
  const peppered = (password) => hash(password + pepper);
  const faults = {
    first: peppered,
    store: { change: peppered },
    verify: (stored, typed) => argon2.verify(stored, typed + pepper),
  };

  it('leaves a site unproven, with advice to give it', async () => {
    const shop = await openShop(faults);
    const { outcome, said } = await shop.walk(shop.least);
    expect(outcome).toBe('unproven');
    expect(said).toContain('SALTEDHASHED_PEPPER');
    expect(said).not.toContain('stand-in');
    expect(await shop.hasFirstPassword()).toBe(true);
  });

  it('is tried where a stand-in would be', async () => {
    const shop = await openShop(faults);
    const report = await shop.walk(shop.least, { pepper: Buffer.from(pepper) });
    expect(report).toMatchObject({ outcome: 'passed', found: ['change: peppered'] });
    expect(JSON.stringify(report)).not.toContain(pepper);
  });
});

it('takes a refused probe for a refusal, whatever the status', async () => {
  const shop = await openShop({ refuses: (password) => password.length > 64 || password.includes('ж') });
  expect(await shop.walk(shop.least)).toMatchObject({
    outcome: 'passed',
    found: ['change: probe-not-tested'],
  });
});
