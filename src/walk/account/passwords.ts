import { ALL_SUSPECTS } from '../../check/ask/questions.js';
import { type Recomputation, Recomputer } from '../../check/recompute/recomputer.js';
import type { Answer } from '../../hashes/answer.js';
import type { Hasher } from '../../hashes/gate.js';

/** A change that a killed run had sent may take effect late, so earlier passwords are not dropped at once. */
const KEPT = 5;

export interface Explaining {
  hasher: Hasher;
  pepper: Buffer | undefined;
}

function hashedIn(result: Recomputation): string | undefined {
  return 'variant' in result ? result.variant?.password.toString() : undefined;
}

/** The passwords that an account may have, likeliest first. */
export class Passwords {
  #all: string[];

  constructor(
    initial: string[],
    /** Must have stored the list when it returns. */
    private readonly save: (all: string[]) => void = () => {},
  ) {
    this.#all = [...new Set(initial)];
  }

  get all(): string[] {
    return this.#all;
  }

  get likeliest(): string {
    return this.#all[0] ?? '';
  }

  putFirst(...passwords: string[]): void {
    const all = [...new Set([...passwords, ...this.#all])].slice(0, KEPT + 1);
    if (all.every((password, index) => password === this.#all[index])) return;
    this.save(all);
    this.#all = all;
  }

  /** Whether the row is a slow hash of the likeliest, as typed. It costs one hash. */
  async isIn(answer: Answer, { hasher, pepper }: Explaining): Promise<boolean> {
    const claim = { answer, password: Buffer.from(this.likeliest), pepper, suspects: [] };
    return (await new Recomputer(hasher).firstAttempt(claim)).result.proof === 'recomputed';
  }

  /** Puts first what the row was made from, so that finding the password costs no failures at the login. */
  async sortBy(answer: Answer, { hasher, pepper }: Explaining): Promise<void> {
    const claimOf = (password: string) => ({
      answer,
      password: Buffer.from(password),
      pepper,
      suspects: ALL_SUSPECTS,
    });
    for (const password of this.#all) {
      const { result } = await new Recomputer(hasher).firstAttempt(claimOf(password));
      if (hashedIn(result) !== undefined) return this.putFirst(password);
    }
    // If the site escaped the password before hashing it, and its login does not, the escaped one signs in.
    const hashed = hashedIn(await new Recomputer(hasher).recompute(claimOf(this.likeliest)));
    if (hashed) this.putFirst(this.likeliest, hashed);
  }
}
