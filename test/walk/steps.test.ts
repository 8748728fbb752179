import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readPage } from '../../src/browse/page.js';
import { walk } from '../../src/index.js';
import { outputOf } from '../../src/walk/command.js';
import { formsFor, typedInto } from '../../src/walk/steps/choose-form.js';
import { linksIn } from '../../src/walk/steps/link.js';
import { listen } from '../support/loopback.js';
import { scratchFolder } from '../support/scratch.js';
import { FIRST, hash, openShop, USERNAME } from './shop.js';

const changing = (shop, change) => ({ ...shop.least, setPassword: { change } });

describe('a wrong file', () => {
  it.each([
    ['the password', {}, { password: 'not the first' }, 'the password did not sign in'],
    ['the login', { signIn: '/nowhere' }, {}, '/nowhere answered 404'],
    [
      "the account's text",
      { account: { url: '/account', text: 'Someone Else' } },
      {},
      "did not show the account's text",
    ],
    [
      'an account page that all can see',
      { account: { url: '/login', text: 'Send' } },
      {},
      'a visitor with no cookies',
    ],
    ['a read of nothing', { read: 'true' }, {}, 'printed no stored password'],
    ['a read of several rows', { read: 'cat row; echo; cat row' }, {}, 'printed 2 rows'],
    ['a read that fails', { read: 'cat row >&2; exit 4' }, {}, 'ended with status 4'],
  ])('changes nothing, and says what was seen: %s', async (_, changes, terms, seen) => {
    const shop = await openShop();
    const report = await shop.walk({ ...shop.whole, ...changes }, terms);
    expect(report).toMatchObject({ outcome: 'unreachable', grade: null, found: ['signIn: way-failed'] });
    expect(report.said).toContain(seen);
    expect(report.said).not.toContain('argon2');
    expect(Object.values(report.outcomes)).not.toContain('passed');
    expect(shop.changes).toBe(0);
    expect(existsSync(shop.statePath)).toBe(false);
  });

  it('lists the forms of a page that has none for a new password, and sends none of them', async () => {
    const shop = await openShop();
    const { outcome, said } = await shop.walk(changing(shop, '/account'));
    expect(outcome).toBe('unreachable');
    expect(said).toContain('no form for a new password');
    expect(said).toContain('one to /account with phone; one to /account/delete with password');
    expect(shop.requests.filter((one) => /^POST (?!\/login)/.test(one))).toEqual([]);
  });

  it('names a required field that it left empty', async () => {
    const shop = await openShop();
    const { found, said, accountsLeft } = await shop.walk({ ...shop.least, newAccount: { signUp: '/join' } });
    expect({ found, accountsLeft }).toEqual({ found: ['signUp: way-failed'], accountsLeft: [] });
    expect(said).toContain('Give "fields" a value for terms');
  });

  it('names a row that never changes while the new password signs in, and still restores', async () => {
    const shop = await openShop();
    const { stored } = shop.user;
    const { outcome, said } = await shop.walk({ ...shop.least, read: () => stored });
    expect(outcome).toBe('unreachable');
    expect(said).toContain('new password signs in, but the row');
    expect(await shop.hasFirstPassword()).toBe(true);
  });

  it('makes no account while read ignores the username', async () => {
    const shop = await openShop();
    const { found, said } = await shop.walk({ ...shop.whole, read: 'cat row' });
    expect(found).toEqual(['signUp: way-failed']);
    expect(said).toContain('$SALTEDHASHED_USERNAME');
    expect(shop.users.size).toBe(1);
  });

  it.each([
    [
      'a form that was not saved',
      { intercept: ({ route }) => (route === 'POST /account' ? 'No.' : undefined) },
    ],
    ['an error', { intercept: ({ route }) => (route === 'POST /account' ? { status: 422 } : undefined) }],
  ])('does not pass a profile save that ended in %s', async (_, faults) => {
    const shop = await openShop(faults);
    expect(await shop.walk()).toMatchObject({ outcome: 'unproven', found: ['profile: way-failed'] });
  });

  it('does not pass a search that could not be run', async () => {
    const shop = await openShop();
    const report = await shop.walk({ ...shop.least, search: { log: 'cat no-such.log' } });
    expect(report).toMatchObject({ outcome: 'unproven', outcomes: { change: 'passed', log: 'unreachable' } });
  });
});

describe('the kept password', () => {
  it('stays in a private file under a rule against reuse, and the next walk goes on from it', async () => {
    const used = new Set([FIRST]);
    const shop = await openShop({ refuses: (password) => used.has(password) || !used.add(password) });
    for (const _ of [1, 2]) {
      const { outcome, found, said } = await shop.walk(shop.least);
      expect({ outcome, found }).toEqual({ outcome: 'passed', found: ['walk: password-not-restored'] });
      expect(said).toContain(shop.statePath);
    }
    expect(statSync(shop.statePath).mode & 0o777).toBe(0o600);
    expect(JSON.parse(readFileSync(shop.statePath, 'utf8')).passwords[0]).toBe(shop.typed.at(-1));
    expect(shop.failures).toBe(2);
  });

  it('is kept when a stale copy of the row shows the first password, which could not be put back', async () => {
    const shop = await openShop({ refuses: (password) => password === FIRST });
    const { stored } = shop.user;
    expect((await shop.walk({ ...shop.least, read: () => stored })).found).toContain(
      'walk: password-not-restored',
    );
    expect(JSON.parse(readFileSync(shop.statePath, 'utf8')).passwords).toContain(shop.typed.at(-1));
  });

  it('is found again where the change form escapes it and the login does not', async () => {
    const escaped = (password) => password.replace(/['"\\]/g, '\\$&');
    const shop = await openShop({
      store: { change: (password) => hash(escaped(password)) },
      endsSessions: 'all',
    });
    const { found } = await shop.walk(shop.least);
    expect(found).toEqual(expect.arrayContaining(['change: escaped', 'signIn: sign-in-differs']));
    expect(await shop.hasFirstPassword()).toBe(true);
  });

  it('is found again, with no reset, after a profile save has hashed the hash', async () => {
    const shop = await openShop({
      onProfile: async (user) => Object.assign(user, { stored: await hash(user.stored) }),
    });
    const { found } = await shop.walk({ ...shop.least, keepPassword: shop.whole.keepPassword });
    expect(found).toEqual(['profile: mismatch']);
    expect(await shop.hasFirstPassword()).toBe(true);
  });

  it('keeps a second walk out', async () => {
    let second;
    const shop = await openShop({
      beforeSet() {
        second ??= (async () => shop.walk(shop.least))().catch((error) => error.message);
      },
    });
    expect((await shop.walk(shop.least)).outcome).toBe('passed');
    expect(await second).toContain('another walk or endpoint is using');
  });

  it.each([
    ['not a state file'],
    [JSON.stringify({ origin: 'https://other.example', username: USERNAME, passwords: ['x'] })],
  ])('leaves a file that is not its own alone: %s', async (text) => {
    const shop = await openShop();
    writeFileSync(shop.statePath, text);
    await expect(shop.walk()).rejects.toThrow('--state');
    expect(readFileSync(shop.statePath, 'utf8')).toBe(text);
    expect(shop.requests).toEqual([]);
  });
});

describe('waiting', () => {
  const limited = (every, headers) => {
    let count = 0;
    return ({ route }) =>
      route === 'POST /account/password' && ++count % every === 0 ? { status: 429, headers } : undefined;
  };

  it.each([
    [{ 'retry-after': '7' }, 7000],
    [{}, 15_000],
  ])('waits out a 429 with the headers %j', async (headers, ms) => {
    const shop = await openShop({ intercept: limited(6, headers) });
    expect(await shop.walk(shop.least)).toMatchObject({ outcome: 'passed', found: [], waits: [ms] });
  });

  it('gives up after five minutes in all', async () => {
    const shop = await openShop({ intercept: limited(1) });
    const { outcome, waits } = await shop.walk(shop.least);
    expect([outcome, waits.reduce((sum, ms) => sum + ms)]).toEqual(['unreachable', 300_000]);
  });

  it('pauses between two changes', async () => {
    const shop = await openShop();
    const { waits } = await shop.walk({ ...shop.least, pause: '5m' });
    expect(waits).toHaveLength(shop.changes - 1);
  });
});

describe('other origins', () => {
  async function elsewhere() {
    const seen = [];
    const other = await listen((request, response) => response.end(String(seen.push(request.url))));
    onTestFinished(() => other.close());
    return { seen, url: other.url };
  }

  it('are not contacted for a redirect, a form or a link', async () => {
    const other = await elsewhere();
    const replies = {
      'GET /away': { status: 302, headers: { location: other.url } },
      'GET /posts-away': `<form method="post" action="${other.url}"><input type="password" name="new"></form>`,
    };
    const shop = await openShop({
      intercept: ({ route }) => replies[route],
      mailOf: (link) => link.replace(shop.url, other.url),
    });
    const setPassword = { ...shop.whole.setPassword, redirect: '/away', form: '/posts-away' };
    const { found, said } = await shop.walk({ ...shop.least, setPassword });
    expect(found).toEqual(['reset: way-failed', 'redirect: way-failed', 'form: way-failed']);
    expect(said.match(/"origins"/g)).toHaveLength(3);
    expect(other.seen).toEqual([]);
  });

  it('are contacted once they are listed', async () => {
    const other = await elsewhere();
    const shop = await openShop();
    const keepPassword = { visit: { url: `${other.url}/visit`, method: 'GET' } };
    expect((await shop.walk({ ...shop.least, keepPassword, origins: [other.url] })).outcome).toBe('passed');
    expect(other.seen).toEqual(['/visit']);
  });
});

it('walks a site that has requests and a bearer token in place of forms, through the library', async () => {
  const shop = await openShop();
  const report = await walk(
    {
      ...changing(shop, {
        url: '/api/password',
        method: 'PUT',
        json: { current: '{current}', next: { value: '{password}' } },
      }),
      signIn: {
        url: '/api/login',
        form: { email: '{username}', password: '{password}' },
        token: 'data.token',
      },
    },
    { password: FIRST, state: shop.statePath },
  );
  expect(report).toMatchObject({ outcome: 'passed', signIn: { verified: true, path: '/api/login' } });
  expect(report.untested.map(({ line }) => line)).toContain('wrongPasswords: all');
});

it('signs in over two pages, and sends a wrong password only once', async () => {
  const shop = await openShop({
    intercept: ({ route, who }) => {
      if (route === 'GET /name')
        return '<form method="post" action="/api/name"><input name="username"></form>';
      if (route === 'POST /api/name') return { status: 303, headers: { location: '/login' } };
      if (route !== 'GET /terms') return undefined;
      return who
        ? '<form method="post" action="/api/name"></form>'
        : { status: 303, headers: { location: '/login' } };
    },
  });
  const report = await shop.walk({ ...shop.least, signIn: ['/name', '/login', '/terms'] });
  expect(report).toMatchObject({ outcome: 'passed', signIn: { verified: true } });
  expect(shop.failures).toBe(1);
});

it("waits for a mail's new link, and does not take the one before", async () => {
  const shop = await openShop();
  let looks = 0;
  const link = () => (++looks < 4 ? `${shop.url}/reset?key=${'0'.repeat(32)}` : shop.mails.at(-1));
  const setPassword = { ...shop.least.setPassword, reset: ['/forgot', { link }] };
  expect((await shop.walk({ ...shop.least, setPassword })).outcomes.reset).toBe('passed');
  expect(shop.requests.join()).not.toContain('key=00000');
});

describe('a link is found in', () => {
  const link = 'https://shop.example/reset?user=1&key=0123456789abcdef0123';
  const mime = (encoding, body) =>
    `Subject: Reset\nContent-Type: text/plain\nContent-Transfer-Encoding: ${encoding}\n\n${body}\n`;
  it.each([
    ['a sentence', `Open <${link}>, or https://shop.example/help.`],
    [
      'HTML',
      `<a href="${link.replace('&', '&amp;')}">Reset</a> <a href="https://shop.example/unsubscribe/0123456789abcdef0123456789">x</a>`,
    ],
    [
      'JSON',
      JSON.stringify({ text: `${link}\nBye` })
        .replaceAll('/', '\\/')
        .replace('&', '\\u0026'),
    ],
    ['quoted-printable', mime('quoted-printable', link.replaceAll('=', '=3D').replace('789', '7=\n89'))],
    ['base64', mime('base64', Buffer.from(`Open ${link}.`).toString('base64').replace(/.{40}/, '$&\n'))],
  ])('%s', async (_, mail) => {
    expect((await linksIn(Buffer.from(mail))).map(String)).toEqual([link]);
  });
});

describe('a form is filled in', () => {
  const values = { username: USERNAME, password: 'NEW', current: 'NOW' };
  const passwords = (...names) => names.map((name) => `<input type="password" name="${name}">`).join('');
  it.each([
    ['setPassword', passwords('user[password]', 'user[current_password]'), ['NEW', 'NOW']],
    ['setPassword', passwords('password', 'new_password'), ['NOW', 'NEW']],
    ['setPassword', passwords('a', 'b', 'c'), ['NOW', 'NEW', 'NEW']],
    ['setPassword', passwords('PlaceHolder1$Password', 'PlaceHolder1$Again'), ['NEW', 'NEW']],
    ['setPassword', '<input name="user[phone]"><input name="user[email]">', [undefined, USERNAME]],
    ['keepPassword', passwords('pass1', 'pass2'), [undefined, undefined]],
    [
      'newAccount',
      `<input name="user_name"><input name="email">${passwords('password', 'retype')}`,
      ['probe', USERNAME, 'NEW', 'NEW'],
    ],
  ])('for %s: %s', async (kind, fields, expected) => {
    const [form] = (await readPage(`<form method="post">${fields}</form>`)).forms;
    const typed = typedInto(form, kind, values);
    expect(form.controls.map((control) => typed.get(control))).toEqual(expected);
  });

  it.each([
    ['<form method="post" action="/users/delete">'],
    ['<form method="post"><input type="hidden" name="_method" value="DELETE">'],
    ['<form method="post"><button>Cancel my account</button>'],
  ])('never if it destroys something: %s', async (start) => {
    const { forms } = await readPage(`${start}${passwords('password')}</form>`);
    expect(formsFor('setPassword', forms, { password: '{current}' })).toEqual([]);
  });
});

describe('a command', () => {
  const run = (command, more) =>
    outputOf(command, { what: 'it', folder: scratchFolder(), username: USERNAME, ...more });

  it('that runs too long is stopped', async () => {
    await expect(run('sleep 600 | sleep 600', { limitMs: 50 })).rejects.toThrow('it took over');
  });

  it.each([['yes'], ['yes >&2']])('may not print without end: %s', async (command) => {
    await expect(run(command)).rejects.toThrow('printed over 1 MiB');
  });

  it('that is a function has its error named, and not repeated', async () => {
    const failing = ({ newPassword }) => Promise.reject(new RangeError(newPassword));
    await expect(run(failing, { passwords: { password: 'a', newPassword: 'b' } })).rejects.toThrow(
      /^it threw RangeError$/,
    );
  });
});
