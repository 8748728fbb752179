import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { freePort } from '../../../support/loopback.js';
import { signIn, TurnedAway } from '../../login.js';
import { challenge, check, post, type REFUSALS, refusalOf, SECRET } from '../../requests.js';
import type { Hook, Key, List, Product, Settings, Site } from './adapter.js';
import { openMailbox } from './mailbox.js';

export const TOKEN = `saltedhashed-${randomBytes(16).toString('hex')}`;
export const PEPPER = randomBytes(64).toString('hex');
export const BYSTANDER = 'bystander@shop.example';

/** Passes password policies, and no product escapes any of it. */
export const newPassword = (length = 20) => `Qu7!${randomBytes(length).toString('hex')}`.slice(0, length);

/** The product under test: its one running site, and the steps that the cases share. */
export class Subject {
  site: Site;
  mail: Awaited<ReturnType<typeof openMailbox>>;
  /** The sign-in offer of the site as it comes. */
  offer;
  #place;
  #changes;

  constructor(readonly product: Product) {}

  async open() {
    this.mail = await openMailbox();
    const folder = await mkdtemp(join(tmpdir(), 'saltedhashed-product-'));
    this.#place = { folder, port: await freePort(), smtpPort: this.mail.port };
    await this.runWith({});
    this.offer = (await this.setPassword()).offer;
    await this.removeAccount();
  }

  async close() {
    await this.site?.stop();
    this.mail.close();
    await rm(this.#place.folder, { recursive: true, force: true });
  }

  /** Runs the site with these changes to the stock settings. It costs nothing if they are in force already. */
  async runWith(changes: Partial<Settings>) {
    if (isDeepStrictEqual(changes, this.#changes)) return;
    const stock = { secret: SECRET, token: TOKEN, signIn: true, lowCost: false, customised: false };
    const settings = { ...this.#place, ...stock, pepper: PEPPER, ...changes };
    settings.env = {
      SALTEDHASHED_SECRET: settings.secret,
      SALTEDHASHED_TOKEN: TOKEN,
      SALTEDHASHED_SIGN_IN: settings.signIn ? 'true' : undefined,
      SALTEDHASHED_WRONG_PASSWORDS: settings.wrongPasswords,
      SALTEDHASHED_OFFER: settings.offer,
    };
    this.#changes = undefined;
    if (this.site?.reconfigure) {
      this.site = await this.site.reconfigure(settings);
    } else {
      await this.site?.stop();
      this.site = await this.product.start(settings);
    }
    this.#changes = changes;
  }

  has(part: Hook | List) {
    return !this.product.lacks?.[part];
  }

  list(name: List): string[] {
    const items = this.product[name] ?? [];
    if (items.length === 0 && this.has(name) && !this.product.secondary) {
      throw new Error(`Give the product's ${name}, or say in "lacks" why it has none.`);
    }
    return items;
  }

  async setPassword() {
    const password = newPassword();
    const answer = await challenge(this.site.endpoint, password);
    return { password, answer, offer: answer.signIn };
  }

  send(password = newPassword()) {
    return post(this.site.endpoint, JSON.stringify({ password }));
  }

  removeAccount() {
    return this.site.removeUser(this.offer.username);
  }

  async check(...options) {
    await this.site.forgetAttempts?.();
    return check(this.site.endpoint, ...options);
  }

  async signIn(password, offer = this.offer) {
    await this.site.forgetAttempts?.();
    return signIn(this.site.endpoint, offer, password);
  }

  async getsIn(password, offer = this.offer) {
    try {
      return await (await this.signIn(password, offer)).isSignedIn();
    } catch (error) {
      if (error instanceof TurnedAway) return false;
      throw error;
    }
  }

  /** One working key of each kind. */
  async makeKeys(username, password) {
    const keys = new Map<string, Key>();
    for (const kind of this.list('keys')) {
      keys.set(kind, await this.site.makeKey(kind, username, password));
      expect(await keys.get(kind).works(), kind).toBe(true);
    }
    return keys;
  }

  /** Adds another user with rights and keys. Resolves to a function that asserts that they are untouched. */
  async addBystander() {
    const password = newPassword();
    await this.site.addUser(BYSTANDER, password);
    onTestFinished(() => this.site.removeUser(BYSTANDER));
    await this.makeKeys(BYSTANDER, password);
    await this.site.grant(BYSTANDER, this.product.rights[0]);
    return this.watch(BYSTANDER);
  }

  async watch(username) {
    const before = await this.site.recordOf(username);
    expect(before).toBeTruthy();
    return async () => expect(await this.site.recordOf(username)).toEqual(before);
  }

  async expectRefusal(response: Response, code: keyof typeof REFUSALS, message?: string) {
    expect(await refusalOf(response), message).toBe(code);
  }

  async expectLeftAlone(code: keyof typeof REFUSALS, message?: string) {
    const before = await this.site.storedHash(this.offer.username);
    await this.expectRefusal(await this.send(), code, message);
    expect(before).toBeTruthy();
    expect(await this.site.storedHash(this.offer.username)).toBe(before);
  }

  async expectVerified(path = this.product.loginPath) {
    const report = await this.check('--require-sign-in');
    expect(report, JSON.stringify(report.findings)).toMatchObject({
      code: 0,
      ...this.product.earns,
      signIn: { verified: true, path },
    });
    expect(report.codes.includes('peppered')).toBe(this.product.peppered ?? false);
  }
}
