import type { Clock } from '../duration.js';
import { type Account, newId } from '../store/records.js';
import { DuplicateError, type Store } from '../store/store.js';
import type { Teams } from './teams.js';

interface Dependencies {
  store: Pick<Store, 'accounts' | 'credentials'>;
  teams: Teams;
  clock: Clock;
  /** `open`, or the addresses and `@domains` that may sign up. */
  signUp: 'open' | string[];
}

/** Addresses given to these methods come from `parseEmail`. */
export class Accounts {
  constructor(private readonly deps: Dependencies) {}

  /** Whether this address has an account in good standing, or may make one. */
  async admits(email: string): Promise<boolean> {
    const account = await this.deps.store.accounts.byEmail(email);
    return account ? !account.suspended : this.#maySignUp(email);
  }

  /** Moving off a list of addresses would free the old one to sign up again. A closed service has no such list. */
  mayMoveTo(email: string): boolean {
    return this.#maySignUp(email) || this.deps.signUp.length === 0;
  }

  /** Makes the account if there is none, whatever the rule on sign-up says. */
  async ensure(email: string): Promise<Account> {
    const { store, clock } = this.deps;
    const existing = await store.accounts.byEmail(email);
    if (existing?.closing) await this.remove(existing);
    else if (existing) return existing;
    const account: Account = {
      id: newId(clock()),
      email,
      createdAt: clock(),
      suspended: false,
      closing: false,
    };
    try {
      await store.accounts.insert(account);
      return account;
    } catch (error) {
      if (error instanceof DuplicateError) return this.ensure(email);
      throw error;
    }
  }

  /** The first write shuts the account. The rest is safe to repeat, and to run twice at once. */
  async remove({ id }: Account): Promise<void> {
    const { store, teams } = this.deps;
    await store.accounts.update(id, { closing: true });
    const account = await store.accounts.get(id);
    if (!account) return;
    await teams.forget(account);
    await store.credentials.removeOfSubject(account.email);
    await store.credentials.removeOfSubject(id);
    await store.accounts.remove(id);
  }

  #maySignUp(email: string): boolean {
    const { signUp } = this.deps;
    return signUp === 'open' || signUp.includes(email) || signUp.includes(email.slice(email.indexOf('@')));
  }
}
