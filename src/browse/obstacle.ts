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

/** Resolves to the `Obstacle` that stopped the work, if one did. */
export async function obstacleIn(work: () => Promise<unknown>): Promise<Obstacle | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (error instanceof Obstacle) return error;
    throw error;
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
