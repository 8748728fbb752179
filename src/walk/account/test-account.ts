// The account that the owner lends us: taken over from where a run left it, and given back as it came.
import { Obstacle, obstacleIn, patiently } from '../../browse/obstacle.js';
import { Account, type Surroundings } from './account.js';
import { Passwords } from './passwords.js';
import { StateFile } from './state-file.js';

export class TestAccount extends Account {
  readonly #state: StateFile;
  readonly #first: string;
  readonly #around: Surroundings;
  #isOurs = false;

  /** Takes the lock. `first` is the password that the owner gave the account. */
  constructor(statePath: string, first: string, around: Surroundings) {
    const state = new StateFile(statePath, around.site);
    super(around.site.username, new Passwords([...state.passwords, first], (all) => state.save(all)), around);
    this.#state = state;
    this.#first = first;
    this.#around = around;
  }

  /** Tries `read`, `account` and `signIn`, so that a mistake in one of them changes nothing. */
  async takeOver(): Promise<void> {
    const row = await this.look();
    if (await patiently(this.#around.patience, () => this.isOpenToAll())) {
      throw new Obstacle(
        'the account page shows its text to a visitor with no cookies, so it cannot tell us who is signed in',
        'Under "account", name a page and a text that only the signed-in account sees.',
      );
    }
    if (this.passwords.all.length > 1) await this.passwords.sortBy(row.answer, this.#around);
    await this.signIn();
    this.#isOurs = true;
  }

  /** Puts the first password back, and lets go of the lock. Resolves to what kept it from being put back, if anything. */
  async giveBack(): Promise<Obstacle | undefined> {
    try {
      return await obstacleIn(async () => {
        if (this.#isOurs) await this.#restore();
        else if (this.passwords.all.length > 1) throw new Obstacle('this run did not sign in', '');
        this.#state.remove();
      });
    } finally {
      this.#state.close();
    }
  }

  /** A reset or an admin's tool serves where `change` refuses, or has left a password that does not work. */
  async #restore(): Promise<void> {
    const { change, ways } = this.#around.site;
    let failure: Obstacle | undefined;
    for (const way of [change, ...ways.filter(({ kind }) => kind === 'setPassword')]) {
      if (await this.#hasFirst()) return;
      const obstacle = await obstacleIn(async () => {
        const { answer } = await this.set(way, this.#first);
        this.isProven = await this.passwords.isIn(answer, this.#around);
      });
      failure ??= obstacle;
    }
    if (!(await this.#hasFirst())) throw failure ?? new Obstacle('it was set, but does not sign in', '');
  }

  async #hasFirst(): Promise<boolean> {
    const isFirst = (): boolean => this.passwords.likeliest === this.#first;
    if (!isFirst()) return false;
    return this.isProven || (!(await obstacleIn(() => this.signIn())) && isFirst());
  }
}
