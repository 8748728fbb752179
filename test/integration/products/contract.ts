import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SMTPServer } from 'smtp-server';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { freePort } from '../../support/loopback.js';
import { signIn } from '../login.js';
import { BODY, challenge, check, FORGERIES, post, recompute, SECRET, signed } from '../requests.js';

type Maybe<T> = T | Promise<T>;

export interface Settings {
  /** Empty at the first start. It and the ports stay the same at later starts, which keep the data. */
  folder: string;
  port: number;
  /** Send the product's mail to this port on loopback. */
  smtpPort: number;
  secret: string;
  token: string;
  signIn: boolean;
  /** `secret`, `token` and `signIn` as the three SALTEDHASHED_ variables. */
  env: Record<string, string | undefined>;
  /** The real pepper, for a product that is `peppered`. */
  pepper: string;
  /** Lower the product's own cost setting. */
  lowCost: boolean;
  /** Move the site to a sub-path, rename its login path and require verified email addresses. */
  customised: boolean;
}

export interface Site {
  endpoint: string;
  stop(): Maybe<void>;
  /** Takes new settings without a restart, where the product can. Resolves to the site. */
  reconfigure?(settings: Settings): Maybe<Site>;
  /** All users, and the signed-in sessions on the server: 0 if those live in cookies. */
  count(): Maybe<{ users: number; sessions: number }>;
  storedHash(username: string): Maybe<string>;
  /** The product's own password check, for a scheme that we do not recompute. */
  verify?(hash: string, password: string): Maybe<boolean>;
  /** Makes an ordinary user, as a visitor or an administrator would. */
  addUser(username: string, password: string): Maybe<void>;
  removeUser(username: string): Maybe<void>;
  /** Each gives a user rights in another way: a role, a group, a flag. Named in `Product.rights`. */
  grant(username: string, right: string): Maybe<void>;
  /** Makes the product send any mail, which proves that its mail would be seen. Left out if it has none. */
  sendMail?(): Maybe<void>;
  /** Clears or waits out the login's rate limit. Runs before each check and each sign-in. */
  forgetAttempts?(): Maybe<void>;
}

export interface Product {
  start(settings: Settings): Promise<Site>;
  /** Part of the report, with stock settings and with `lowCost`. Leave out the second if there is no setting. */
  earns: { grade: string; algorithm?: string; code?: number };
  lowCostEarns?: { grade: string };
  /** The login's path in the report, with stock settings and when `customised`, if it has such settings. */
  loginPath: string;
  customLoginPath?: string;
  rights: string[];
  peppered?: boolean;
  /** Where the token is served, if the product cannot answer at the root of its host. */
  tokenPath?: string;
  /** Declares more tests, which run on the stock site with sign-in on. */
  moreTests?(site: () => Site): void;
}

const TOKEN = `saltedhashed-${randomBytes(16).toString('hex')}`;
const PEPPER = randomBytes(64).toString('hex');

/** Passes password policies, and no product escapes any of it. */
const newPassword = (length = 20) => `Qu7!${randomBytes(length).toString('hex')}`.slice(0, length);

async function catchMail() {
  const recipients = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onData(stream, { envelope }, done) {
      recipients.push(...envelope.rcptTo.map(({ address }) => address));
      stream.on('end', done).resume();
    },
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { recipients, port: server.server.address().port, close: () => server.close() };
}

/** What every integration must do, against the real product. It is started four times, or reconfigured. */
export function describeProduct(name: string, product: Product) {
  describe(name, () => {
    let site: Site;
    let mail;
    let place;

    async function runWith({ secret = SECRET, signIn = true, lowCost = false, customised = false }) {
      const env = {
        SALTEDHASHED_SECRET: secret,
        SALTEDHASHED_TOKEN: TOKEN,
        SALTEDHASHED_SIGN_IN: signIn ? 'true' : undefined,
      };
      const settings = { ...place, secret, token: TOKEN, signIn, env, pepper: PEPPER, lowCost, customised };
      if (site?.reconfigure) {
        site = await site.reconfigure(settings);
      } else {
        await site?.stop();
        site = await product.start(settings);
      }
    }

    async function checkSite(...options) {
      await site.forgetAttempts?.();
      return check(site.endpoint, ...options);
    }

    async function tryLogin(offer, password) {
      await site.forgetAttempts?.();
      return signIn(site.endpoint, offer, password);
    }

    async function setPassword() {
      const password = newPassword();
      const answer = await challenge(site.endpoint, password);
      return { password, answer, offer: answer.signIn };
    }

    async function expectVerified(path) {
      const report = await checkSite('--require-sign-in');
      expect(report, JSON.stringify(report.findings)).toMatchObject({
        code: 0,
        ...product.earns,
        signIn: { verified: true, path },
      });
      expect(report.codes.includes('peppered')).toBe(product.peppered ?? false);
    }

    async function expectLeftAlone(username) {
      const before = await site.storedHash(username);
      const response = await post(site.endpoint, JSON.stringify({ password: newPassword() }));
      expect(response.status).toBe(409);
      expect(before).toBeTruthy();
      expect(await site.storedHash(username)).toBe(before);
    }

    beforeAll(async () => {
      mail = await catchMail();
      const folder = await mkdtemp(join(tmpdir(), 'saltedhashed-product-'));
      place = { folder, port: await freePort(), smtpPort: mail.port };
    });
    afterAll(async () => {
      await site?.stop();
      mail.close();
      await rm(place.folder, { recursive: true, force: true });
    });

    describe('as it comes', () => {
      beforeAll(() => runWith({}));

      test('three checks verify sign-in, and leave one user, no session and no mail', async () => {
        const before = await site.count();
        mail.recipients.length = 0;
        for (let round = 0; round < 3; round++) await expectVerified(product.loginPath);
        expect(await site.count()).toEqual({ users: before.users + 1, sessions: before.sessions });
        expect(mail.recipients).toEqual([]);

        if (!site.sendMail) return;
        await site.sendMail();
        await eventually(() => expect(mail.recipients).toHaveLength(1));
      }, 400_000);

      test('serves the ownership token', async () => {
        const url = new URL(product.tokenPath ?? '/.well-known/saltedhashed.txt', site.endpoint);
        const response = await fetch(url, { redirect: 'manual' });
        expect([response.status, (await response.text()).trim()]).toEqual([200, TOKEN]);
      });

      test('refuses an unsigned, stale, altered or repeated request, and keeps the password', async () => {
        const headers = signed(BODY, { secondsFromNow: -60 });
        headers['webhook-signature'] = `v1,${'A'.repeat(43)}= ${headers['webhook-signature']}`;
        const first = await post(site.endpoint, BODY, headers);
        expect(first.status).toBe(200);
        const { username } = (await first.json()).signIn;
        const stored = await site.storedHash(username);

        for (const [forgery, request] of [...FORGERIES, ['a repeated request', () => [BODY, headers]]]) {
          expect((await post(site.endpoint, ...request())).status, forgery).toBe(401);
        }
        expect(await site.storedHash(username)).toBe(stored);
      });

      test('takes only one of two copies of a request that arrive together', async () => {
        const body = JSON.stringify({ password: newPassword() });
        const headers = signed(body);
        const responses = await Promise.all([1, 2].map(() => post(site.endpoint, body, headers)));
        expect(responses.map(({ status }) => status).sort()).toEqual([200, 401]);
      });

      test.each(['not JSON', '[]', '{}', '{"password":7}', '{"password":["a"]}', '{"password":""}'])(
        'answers 400 or 422 to the signed body %s',
        async (body) => {
          expect([400, 422]).toContain((await post(site.endpoint, body)).status);
        },
      );

      test('a request cannot name the account', async () => {
        const { offer } = await setPassword();
        const before = await site.count();
        const body = { password: newPassword(), username: 'admin', email: 'admin@shop.example', id: 1 };
        const answer = await (await post(site.endpoint, JSON.stringify(body))).json();
        expect(answer.signIn.username).toBe(offer.username);
        expect((await site.count()).users).toBe(before.users);
      });

      test('setting the password ends the session, and the old password with it', async () => {
        const { offer, password } = await setPassword();
        const session = await tryLogin(offer, password);
        expect(await session.isSignedIn()).toBe(true);
        await setPassword();
        expect(await session.isSignedIn()).toBe(false);
        expect(await (await tryLogin(offer, password)).isSignedIn()).toBe(false);
      });

      test('requests that overlap each get the hash of their own password', async () => {
        for (const { answer, password } of await Promise.all([1, 2, 3, 4].map(setPassword))) {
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
            const response = await post(site.endpoint, JSON.stringify({ password }));
            const text = await response.text();
            expect(text).not.toMatch(new RegExp(PEPPER.slice(0, 12)));
            if (response.status === 422) continue;
            const answer = JSON.parse(text);
            expect(answer.pepperLength).toBe(PEPPER.length);
            expect(await recompute(answer, password), `${length} bytes`).toMatchObject({ matches: true });
            expect(await site.storedHash(answer.signIn.username)).not.toBe(answer.hash);
            answered.push(length);
          }
          expect(answered).toEqual(expect.arrayContaining([20, 64]));
        });
      } else {
        test('answers with the stored hash', async () => {
          const { answer, offer } = await setPassword();
          expect(answer.hash).toBe(await site.storedHash(offer.username));
        });
      }

      test.each(product.rights)('leaves the account alone once it has gained rights: %s', async (right) => {
        const { username } = (await setPassword()).offer;
        onTestFinished(() => site.removeUser(username));
        await site.grant(username, right);
        await expectLeftAlone(username);
      });

      test('leaves alone an account of that name that someone else made', async () => {
        const { username } = (await setPassword()).offer;
        await site.removeUser(username);
        await site.addUser(username, newPassword());
        onTestFinished(() => site.removeUser(username));
        await expectLeftAlone(username);
      });

      product.moreTests?.(() => site);
    });

    describe('with sign-in turned off, and a lower cost', () => {
      let earlier;
      beforeAll(async () => {
        if (!site) await runWith({});
        earlier = await setPassword();
        await runWith({ signIn: false, lowCost: true });
      });

      test('the account cannot sign in, with a password set before or since', async () => {
        expect(await (await tryLogin(earlier.offer, earlier.password)).isSignedIn()).toBe(false);
        const { password, offer } = await setPassword();
        expect(offer).toBeUndefined();
        expect(await (await tryLogin(earlier.offer, password)).isSignedIn()).toBe(false);
        expect((await site.count()).sessions).toBe(0);
      });

      test('the grade follows the cost, and sign-in is not claimed', async () => {
        const report = await checkSite();
        expect(report).toMatchObject({ ...(product.lowCostEarns ?? product.earns), signIn: null });
        if (product.lowCostEarns) expect(report.codes).toContain('low-cost');
      });
    });

    if (product.customLoginPath) {
      test('works under a sub-path, with a renamed login and required email verification', async () => {
        await runWith({ customised: true });
        // The account is made anew, so that it has to pass the verification.
        await site.removeUser((await setPassword()).offer.username);
        mail.recipients.length = 0;
        await expectVerified(product.customLoginPath);
        expect(mail.recipients).toEqual([]);
      }, 600_000);
    }

    test('accepts nothing while it has no secret', async () => {
      await runWith({ secret: '' });
      for (const headers of [{}, signed(BODY, { secret: '' })]) {
        expect((await post(site.endpoint, BODY, headers)).status).toBe(503);
      }
    }, 600_000);
  });
}
