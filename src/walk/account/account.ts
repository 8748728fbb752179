import { Obstacle, patiently } from '../../browse/obstacle.js';
import type { Visited } from '../../browse/visited.js';
import { type Grounds, Visitor } from '../../browse/visitor.js';
import { Login, type Tried } from '../../check/ask/sign-in/login.js';
import type { Patience, Sleep } from '../../net/patience.js';
import type { Site, Way } from '../site/site.js';
import type { Passage } from '../steps/passage.js';
import { refusalIn, startsSignedIn, takeSteps } from '../steps/way.js';
import type { Explaining, Passwords } from './passwords.js';
import { isSameRow, noRow, type Row, readRow } from './row.js';

export interface Surroundings extends Explaining {
  site: Site;
  grounds: Grounds;
  patience: Patience;
  /** Waits out the site file's `pause`. */
  pause: Sleep;
  /** Called before each step. It may throw to stop there. */
  onStep?: (way: Way, step: string) => void;
  onRow?: (row: Row) => Promise<void>;
  /** A sign-in with this password changed the row. */
  onRewrite?: (password: string, row: Row) => void;
}

/** Products lock an account after as few as three. */
const MOST_FAILURES = 2;

const CHECK_THE_ACCOUNT =
  'Check "username", SALTEDHASHED_PASSWORD and "signIn", that the account is active and confirmed, and that ' +
  '"account" names a page that shows it its text with no redirect.';
const NOT_SAVED =
  'If the site\'s rules refuse this password, nothing. Otherwise check that the form needs no more "fields", and that the site saves the change.';

const BLIND = new Obstacle(
  'the new password signs in, but the row that the read command prints did not change',
  'Have "read" print the row that the login uses: check the database, the table and the account. A replica may lag.',
);

/** One account of the site: its session, its row, and which password it has. */
export class Account {
  row: Row | undefined;
  /** The account was shown to have the likeliest password, and nothing has changed since. */
  isProven = false;
  readonly #login: Login;
  /** Those that were refused since the latest success, with the row as it is. */
  readonly #refused = new Set<string>();
  #session: Visitor | undefined;
  #changedAt = -Infinity;

  constructor(
    readonly username: string,
    readonly passwords: Passwords,
    private readonly around: Surroundings,
  ) {
    const { site, grounds } = around;
    const enter = async (visitor: Visitor, password: string) => {
      const passage = this.#passage(site.signIn, visitor, password, password);
      await takeSteps(passage, (step) => around.onStep?.(site.signIn, step));
      // The site file's check leaves no sign-in without a page or a request.
      return { forms: passage.forms, reply: passage.page as Visited };
    };
    this.#login = new Login(enter, site.account, grounds);
  }

  /** Reads the row afresh, since others may have changed it. */
  async look(): Promise<Row> {
    this.#refused.clear();
    return this.#read();
  }

  isOpenToAll(): Promise<boolean> {
    return this.#login.isOpenToAll();
  }

  isSignedIn(visitor: Visitor): Promise<boolean> {
    return this.#login.isSignedIn(visitor);
  }

  /** One try at the login. A success may upgrade the row, so that is read again. */
  async try(password: string): Promise<Tried> {
    const tried = await this.#login.try(password);
    if (tried.result !== 'accepted') return tried;
    const rewritten = await this.#changedUnasked(password);
    if (rewritten) this.around.onRewrite?.(password, rewritten);
    return tried;
  }

  /** Throws unless this very password signs in. */
  async signInWith(password: string): Promise<void> {
    const before = this.row;
    const tried = await patiently(this.around.patience, async () => {
      const one = await this.try(password);
      if (one.result === 'inconclusive') throw one.obstacle;
      return one;
    });
    if (tried.result === 'refused') {
      this.#refused.add(password);
      throw new Obstacle(`the password did not sign in: ${tried.seen}`, CHECK_THE_ACCOUNT, 'refused');
    }
    this.#refused.clear();
    this.#session = tried.visitor;
    this.isProven = this.row === before;
    if (this.isProven) this.passwords.putFirst(password);
  }

  /** Signs in with whichever kept password the account has. */
  async signIn(): Promise<void> {
    let refusal = new Obstacle('no password that was kept signs in', CHECK_THE_ACCOUNT, 'refused');
    while (this.#refused.size < MOST_FAILURES) {
      const password = this.passwords.all.find((one) => !this.#refused.has(one));
      if (password === undefined) break;
      try {
        return await this.signInWith(password);
      } catch (error) {
        if (!(error instanceof Obstacle && this.#refused.has(password))) throw error;
        refusal = error;
      }
      if (this.passwords.all.length > 1)
        await this.passwords.sortBy((await this.#read()).answer, this.around);
    }
    throw refusal;
  }

  /** Sets the password by a way. Whatever the site answers, only a changed row counts. */
  async set(way: Way, password: string): Promise<Row> {
    const { site, pause } = this.around;
    const leftMs = this.#changedAt + site.pauseMs - performance.now();
    if (leftMs > 0) await pause(leftMs);
    const visitor = await this.#visitorFor(way);
    const [before, current] = [this.row, this.passwords.likeliest];
    this.passwords.putFirst(password, current);
    this.#refused.delete(password);
    this.isProven = false;

    const passage = this.#passage(way, visitor, password, current);
    const failure = await this.#take(passage).catch((error: unknown) => error);
    this.#changedAt = performance.now();
    const row = await this.#readIfAny();
    if (row && !isSameRow(row, before)) return row;

    this.passwords.putFirst(current, password);
    const refusal =
      failure ?? refusalIn(passage, before ? 'the row did not change' : 'no row appeared', NOT_SAVED);
    if (!before || !(refusal instanceof Obstacle) || refusal.reason !== 'refused') throw refusal;
    if (!row) throw noRow();
    // The row may be the wrong one, or the site may have refused what we took for the current password.
    await this.signIn();
    throw password !== current && this.passwords.likeliest === password ? BLIND : refusal;
  }

  /** Takes a way that should leave the password alone. Resolves to the row if it changed. */
  async keep(way: Way): Promise<{ password: string; row: Row } | undefined> {
    const visitor = await this.#visitorFor(way);
    const password = this.passwords.likeliest;
    const passage = this.#passage(way, visitor, password, password);
    const failure = await this.#take(passage).catch((error: unknown) => error);
    const row = await this.#changedUnasked(password);
    if (row) return { password, row };
    if (failure) throw failure;
    if ((passage.page?.status ?? 0) < 400) return undefined;
    throw refusalIn(passage, 'so nothing was saved', 'Under "fields", give values that the site takes.');
  }

  #take(passage: Passage): Promise<void> {
    const { onStep, patience } = this.around;
    return takeSteps(passage, (step) => onStep?.(passage.way, step), patience);
  }

  #passage(way: Way, visitor: Visitor, password: string, current: string): Passage {
    const secrets = [password, ...this.passwords.all, this.row?.answer.text ?? ''];
    const values = { username: this.username, password, current };
    return {
      site: this.around.site,
      way,
      visitor,
      values,
      secrets,
      forms: [],
      passwordSent: false,
      leftEmpty: [],
    };
  }

  async #visitorFor(way: Way): Promise<Visitor> {
    if (!startsSignedIn(way)) return new Visitor(this.around.grounds);
    const session = this.#session;
    if (!session || !(await patiently(this.around.patience, () => this.isSignedIn(session))))
      await this.signIn();
    return this.#session as Visitor;
  }

  async #changedUnasked(password: string): Promise<Row | undefined> {
    const before = this.row;
    const row = await this.#read();
    if (!before || row === before) return undefined;
    this.isProven = false;
    // If the site has hashed the hash, the former row is the password now.
    this.passwords.putFirst(password, before.answer.text);
    await this.passwords.sortBy(row.answer, this.around);
    return row;
  }

  async #read(): Promise<Row> {
    const row = await this.#readIfAny();
    if (!row) throw noRow();
    return row;
  }

  /** `row` stays the same object for as long as the stored password does. */
  async #readIfAny(): Promise<Row | undefined> {
    const row = await readRow(this.around.site, this.username);
    if (!row) return undefined;
    await this.around.onRow?.(row);
    if (isSameRow(row, this.row)) return this.row;
    this.#refused.clear();
    this.row = row;
    return row;
  }
}
