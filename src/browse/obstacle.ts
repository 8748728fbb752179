import type { Patience } from '../net/patience.js';

/** Why a site turned a request away, where that says nothing of the password in it. */
export type Barrier =
  'captcha' | 'second-factor' | 'firewall' | 'lock-out' | 'expired-form' | 'rate-limit' | 'server-error';

export type Reason =
  | Barrier
  /** A page or a setting that we cannot work with. */
  | 'unusable'
  /** Text that a form's character set cannot carry. */
  | 'untypable'
  /** A password that should have signed in, and did not. */
  | 'refused';

/** A page could not be used. Both texts are our own words, and quote nothing from the site. */
export class Obstacle extends Error {
  constructor(
    /** A clause, such as "the login page has no form". */
    readonly what: string,
    readonly fix: string,
    readonly reason: Reason = 'unusable',
    /** How long a rate limit asked us to wait, if it said. */
    readonly waitMs?: number,
  ) {
    super(what);
  }
}

/** Does the work again after each rate limit that can be waited out. */
export async function patiently<T>(patience: Patience, work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      const limited = error instanceof Obstacle && error.reason === 'rate-limit';
      if (!limited || !(await patience.waitOut(error.waitMs))) throw error;
    }
  }
}
