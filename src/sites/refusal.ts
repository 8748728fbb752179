import { describeDuration } from '../duration.js';
import type { Quota, Usage } from '../store/quota.js';

export type RefusalKind =
  | 'invalid' // the input cannot be read
  | 'refused' // it can, but the rules say no
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'limited';

/** A request that will not be carried out. The message is for whoever made it, and says what to do. */
export class Refusal extends Error {
  constructor(
    readonly kind: RefusalKind,
    message: string,
    readonly about: { field?: string; retryAt?: number } = {},
  ) {
    super(message);
  }
}

export function limitReached({ resetAt, resetInMs }: Usage, message: string): Refusal {
  return new Refusal('limited', `${message} Try again in ${describeDuration(resetInMs)}.`, {
    retryAt: resetAt,
  });
}

export async function spendOrRefuse(
  quota: Quota,
  subject: string,
  amount: number,
  message: string,
): Promise<void> {
  const usage = await quota.spend(subject, amount);
  if (usage.exceeded) throw limitReached(usage, message);
}
