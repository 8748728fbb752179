// Answers challenges by changing the test account's password on the real site, one at a time.
import { Obstacle } from '../../browse/obstacle.js';
import type { Grounds } from '../../browse/visitor.js';
import { newChallenge } from '../../check/ask/questions.js';
import type { RefusalCode } from '../../check/ask/refusal-codes.js';
import { SECOND } from '../../duration.js';
import type { Hasher } from '../../hashes/gate.js';
import { Patience, sleepUnless } from '../../net/patience.js';
import type { Row } from '../account/row.js';
import { TestAccount } from '../account/test-account.js';
import type { Site } from '../site/site.js';
import { WAITS } from '../walk.js';
import { explained } from './explained.js';

export interface AnswererTerms extends Pick<Grounds, 'headers' | 'outbound'> {
  password: string;
  statePath: string;
  hasher: Hasher;
  signInIsOn: boolean;
  /** Tells the owner of a step that failed. */
  onObstacle(obstacle: Obstacle): void;
}

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: RefusalCode | undefined,
    message: string,
    readonly waitMs?: number,
  ) {
    super(message);
  }
}

/** Long enough for a check that was told to wait to come back first. */
const COVER_LATER_MS = 5 * SECOND;

export class Answerer {
  readonly #account: TestAccount;
  #turn: Promise<unknown> = Promise.resolve();
  #coverTimer: NodeJS.Timeout | undefined;
  /** Only while starting and stopping. In between, it is the caller who waits. */
  #mayWait = true;

  constructor(
    private readonly site: Site,
    private readonly terms: AnswererTerms,
  ) {
    const { headers, outbound, hasher, statePath, password } = terms;
    const wait = async (ms: number): Promise<void> => {
      if (!this.#mayWait) throw new Obstacle('the site makes us wait', '', 'rate-limit', ms);
      await sleepUnless(undefined)(ms);
    };
    const grounds = { origins: site.origins, headers, outbound };
    const patience = new Patience(WAITS, wait);
    this.#account = new TestAccount(statePath, password, {
      site,
      grounds,
      hasher,
      pepper: undefined,
      patience,
      pause: wait,
    });
  }

  /** Throws the `Obstacle` that keeps it from signing in, if any. */
  async start(): Promise<void> {
    await this.#account.takeOver();
    this.#mayWait = false;
    // A run that was killed may have left a password that the caller knows.
    const { signInIsOn, password } = this.terms;
    if (!signInIsOn && this.#account.passwords.likeliest !== password) await this.#cover();
  }

  answer(password: string): Promise<Record<string, unknown>> {
    return this.#inTurn(async () => {
      try {
        const fields = await explained(await this.#set(password), password, this.terms.hasher);
        if (fields) return fields;
        throw new Refusal(
          501,
          'may-hold-pepper',
          'The stored value does not follow from the password alone.',
        );
      } finally {
        if (!this.terms.signInIsOn && this.#account.passwords.likeliest === password) await this.#cover();
      }
    });
  }

  /** Resolves to what kept the first password from being put back, if anything. */
  stop(): Promise<Obstacle | undefined> {
    return this.#inTurn(() => {
      clearTimeout(this.#coverTimer);
      this.#mayWait = true;
      return this.#account.giveBack();
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #set(password: string): Promise<Row> {
    const [account, { change }] = [this.#account, this.site];
    try {
      await account.look();
      // With no salt or a foreseeable one, the same password leaves the same row, which would pass for a refusal.
      if (password !== account.passwords.likeliest) return await account.set(change, password);
      return await account.set(change, password).catch(async (error: unknown) => {
        if (!(error instanceof Obstacle && error.reason === 'refused')) throw error;
        await account.set(change, newChallenge());
        return account.set(change, password);
      });
    } catch (error) {
      throw error instanceof Obstacle ? this.#refusalFor(error) : error;
    }
  }

  #refusalFor(obstacle: Obstacle): Refusal {
    const { reason, waitMs = WAITS.unaskedMs } = obstacle;
    if (reason === 'rate-limit') return new Refusal(429, undefined, 'The site makes us wait.', waitMs);
    const refused = reason === 'untypable' || (reason === 'refused' && this.#account.isProven);
    // Until one change has worked, a refusal is more likely a mistake in the site file than a rule of the site's.
    if (!refused || this.#account.passwords.likeliest === this.terms.password)
      this.terms.onObstacle(obstacle);
    if (refused) return new Refusal(422, 'password-refused', 'The site did not take this password.');
    return new Refusal(
      500,
      'step-failed',
      "A step of the site file failed. The endpoint's output says which.",
    );
  }

  /** With sign-in off, the account is not left with a password that the caller knows. */
  async #cover(): Promise<void> {
    clearTimeout(this.#coverTimer);
    try {
      await this.#set(newChallenge());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const again = (): Promise<void> =>
        this.#inTurn(async () => (this.#mayWait ? undefined : this.#cover()));
      this.#coverTimer = setTimeout(again, (error.waitMs ?? WAITS.unaskedMs) + COVER_LATER_MS);
    }
  }
}
