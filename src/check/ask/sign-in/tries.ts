import { Obstacle, patiently } from '../../../browse/obstacle.js';
import type { Visitor } from '../../../browse/visitor.js';
import type { Patience } from '../../../net/patience.js';
import { type Observation, type RightKind, type Stage, type Try, waitedLonger } from '../../observations.js';
import type { WrongKind, WrongPasswords } from '../../report.js';
import type { Interview } from '../interview.js';
import { nearMissOf, newChallenge, newSignInPassword, SIGN_IN_PROBE } from '../questions.js';
import type { Login, Tried } from './login.js';

export interface Plan {
  wrongPasswords: WrongPasswords;
  /** The kinds that got in at an earlier check. */
  standing: WrongKind[];
}

const NOT_TIED =
  "Check that the test account's password is saved where the login reads it, that the account is active, " +
  "confirmed and not locked out, and that the account page shows it the account's text with no redirect.";
const IF_IT_RECURS = 'Nothing, unless it happens again. Two checks of one account may have overlapped.';

/**
 * Makes the tries at a login, and notes what it sees. It concludes only what it needs in order to choose the
 * next try. Products lock an account after as few as three failures, so it stops wherever a third could follow.
 */
export class Tries {
  readonly observations: Observation[] = [];
  /** The latest visitor to get in. */
  session: Visitor | undefined;
  /** Whether the password that the account has now was typed at the login. */
  typed = false;
  #stage: Stage = 'control';
  #right = { kind: 'plain' as RightKind, password: '', stored: undefined as string | undefined };
  #answeredAt = performance.now();

  constructor(
    private readonly login: Pick<Login, 'try' | 'isOpenToAll' | 'isSignedIn'>,
    private readonly interview: Interview,
    private readonly patience: Patience,
  ) {}

  async run({ wrongPasswords, standing }: Plan): Promise<void> {
    try {
      await patiently(this.patience, () => this.#control());
      if (!(await this.#findRightPassword()) || wrongPasswords === 'none') return;

      const gotIn = await this.#wrong('near-miss', nearMissOf(this.#right.password));
      if ((gotIn || standing.includes('unrelated')) && (await this.#wrong('unrelated', newChallenge())))
        return;
      if (wrongPasswords === 'all') await this.#tryTheRest();
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      const { reason, what, fix } = error;
      this.observations.push({ saw: 'stop', stage: this.#stage, reason, what, fix });
    }
  }

  /** Resolves to whether wrong passwords may follow. They may not once symbols have failed twice. */
  async #findRightPassword(): Promise<boolean> {
    const symbols = await this.#setAndTry('symbols');
    if (symbols?.result === 'accepted') return true;
    await this.#setAndSignIn('plain');
    if (!symbols) return true;
    if ((await this.#setAndTry('symbols'))?.result === 'refused') return false;
    throw new Obstacle(
      'a password failed just after it was set, and the next did not. No wrong one was added to that failure',
      `${IF_IT_RECURS} Or the login reads from a replica that lags.`,
    );
  }

  async #tryTheRest(): Promise<void> {
    const { kind, password, stored } = this.#right;
    await this.#wrong('empty', '');
    if (stored !== undefined) await this.#wrong('stored', stored);
    await this.#setAndSignIn(kind);
    // One stale row lets a replaced password in, so it must get in twice.
    if (!(await this.#wrong('replaced', password)) || (await this.#wrong('replaced', password))) return;
    throw new Obstacle(
      'one that was replaced signed in once, and then no more',
      'Look for a replica that lags.',
    );
  }

  async #set(kind: RightKind): Promise<Obstacle | undefined> {
    this.#stage = 'right-password';
    const password = newSignInPassword(kind);
    const asked = await this.interview.ask(password, kind === 'symbols' ? SIGN_IN_PROBE : undefined);
    if (asked.kind !== 'answer') {
      const obstacle = new Obstacle(
        `the password could not be set. ${asked.why.message.slice(0, -1)}`,
        asked.why.fix,
      );
      if (asked.kind === 'outage' || asked.kind === 'rate-limit') throw obstacle;
      return obstacle;
    }
    // An answer made with a stand-in is not what is stored, and a password in the clear is no wrong one.
    const { text } = asked.answer;
    const isStored = asked.pepper?.kind !== 'stand-in' && text.toLowerCase() !== password.toLowerCase();
    this.#right = { kind, password, stored: isStored ? text : undefined };
    this.typed = false;
    this.observations.push({ saw: 'password-set' });
    return undefined;
  }

  /** Undefined where the site's rules, or its form's character set, allow no such password. */
  async #setAndTry(kind: RightKind): Promise<Tried | undefined> {
    if (await this.#set(kind)) return undefined;
    try {
      return await patiently(this.patience, () => this.#try(kind, this.#right.password));
    } catch (error) {
      if (error instanceof Obstacle && error.reason === 'untypable') return undefined;
      throw error;
    }
  }

  async #setAndSignIn(kind: RightKind): Promise<void> {
    const notSet = await this.#set(kind);
    if (notSet) throw notSet;
    await this.#signIn();
  }

  async #signIn(): Promise<void> {
    const tried = await patiently(this.patience, () => this.#try(this.#right.kind, this.#right.password));
    if (tried.result === 'refused')
      throw new Obstacle(
        `the password that had just been set did not sign in: ${tried.seen}`,
        NOT_TIED,
        'refused',
      );
  }

  /** Resolves to whether it got in. After a wait, the three tries begin anew, once. */
  async #wrong(kind: WrongKind, password: string): Promise<boolean> {
    try {
      return await this.#between(kind, password);
    } catch (error) {
      if (!(error instanceof Obstacle && error.reason === 'rate-limit')) throw error;
      if (!(await this.patience.waitOut(error.waitMs))) throw error;
    }
    await this.#signIn();
    return this.#between(kind, password);
  }

  /** Tries a wrong password after a success, and unless it gets in, the right one after it. */
  async #between(kind: WrongKind, password: string): Promise<boolean> {
    this.#stage = 'wrong-password';
    // A cache may have kept the signed-in page since the last control.
    await this.#control();
    const first = this.session;
    const wrong = await this.#try(kind, password);
    if (wrong.result === 'accepted') {
      // One stale page can show the account to anyone, so we look again.
      await this.#control();
      await this.#stillSignedIn(wrong.visitor, 'it seemed to sign in, but had no session a moment later');
      return true;
    }
    await this.#stillSignedIn(
      first,
      'the session of the try before had ended, and so might one that it had won',
    );

    this.#stage = 'last-password';
    const last = await this.#try(this.#right.kind, this.#right.password);
    if (last.result === 'refused') {
      throw new Obstacle(
        `it no longer signed in (${last.seen}), so the login may have been turning everything away`,
        'Look for a limiter that acts after one failure, and exempt the test account. Or a password works only once.',
        'refused',
      );
    }
    if (!waitedLonger(last.noted, wrong.noted)) return false;
    // Like a wait, this starts the three anew. It is no lock-out, since the last try got in.
    this.#stage = 'wrong-password';
    throw new Obstacle(
      'the site stalled after it, for long enough to outlast a throttle',
      IF_IT_RECURS,
      'rate-limit',
      0,
    );
  }

  async #stillSignedIn(visitor: Visitor | undefined, otherwise: string): Promise<void> {
    const alive = visitor !== undefined && (await this.login.isSignedIn(visitor));
    this.observations.push({ saw: 'session', alive });
    if (!alive) throw new Obstacle(otherwise, IF_IT_RECURS);
  }

  async #control(): Promise<void> {
    const open = await this.login.isOpenToAll();
    this.observations.push({ saw: 'control', open });
    if (!open) return;
    throw new Obstacle(
      "the account page shows the account's text to a visitor with no cookies, so it cannot tell us who is signed in",
      'Name a page and a text that only the signed-in account sees. If a cache serves that page, it may be ' +
        "showing your users' pages to strangers: send Cache-Control: no-store.",
    );
  }

  /** An inconclusive try is noted, and then thrown. */
  async #try(kind: Try['password'], password: string): Promise<Tried & { noted: Try }> {
    const tried = await this.login.try(password);
    const { sentAt, answeredAt } = tried.visitor.typing;
    const noted: Try = {
      saw: 'try',
      password: kind,
      result: tried.result,
      pauseMs: sentAt - this.#answeredAt,
    };
    this.observations.push(noted);
    this.#answeredAt = answeredAt;
    this.typed ||= sentAt > 0 && password === this.#right.password;
    if (tried.result === 'inconclusive') throw tried.obstacle;
    if (tried.result === 'accepted') this.session = tried.visitor;
    return { ...tried, noted };
  }
}
