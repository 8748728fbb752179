import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from '../duration.js';

export type Sleep = (ms: number) => Promise<void>;

export interface WaitLimits {
  longestMs: number;
  totalMs: number;
  /** How long to wait for a 429 that names no time. Without it, such a 429 is final. */
  unaskedMs?: number;
}

export const LIMITS_OF_A_CHECK: WaitLimits = { longestMs: MINUTE, totalMs: 3 * MINUTE };

/** How long a `Retry-After` header asks us to wait. It holds seconds or a date; anything else asks nothing. */
export function waitAskedIn(retryAfter: string | undefined, now: number): number | undefined {
  const text = retryAfter?.trim() ?? '';
  if (/^\d+$/.test(text)) return Number(text) * SECOND;
  // The oldest of HTTP's date formats names no zone, and means GMT.
  const date = /^[a-z]{3}/i.test(text) ? Date.parse(text.endsWith('GMT') ? text : `${text} GMT`) : Number.NaN;
  return Number.isNaN(date) ? undefined : Math.max(date - now, 0);
}

/** Better Auth gives the header another name. */
export function waitAskedBy(headers: Record<string, string>): number | undefined {
  return waitAskedIn(headers['retry-after'] ?? headers['x-retry-after'], Date.now());
}

export function sleepUnless(signal: AbortSignal | undefined): Sleep {
  return (ms) => sleep(ms, undefined, { signal });
}

/** The time that one check or walk may spend waiting out rate limits. */
export class Patience {
  waitedMs = 0;

  constructor(
    private readonly limits: WaitLimits,
    private readonly sleep: Sleep,
  ) {}

  /** Resolves to false, at once, if the wait is more than we can bear. */
  async waitOut(askedMs: number | undefined): Promise<boolean> {
    const { longestMs, totalMs, unaskedMs = Infinity } = this.limits;
    // A site that keeps asking for no wait must still use the allowance up.
    const ms = Math.max(askedMs ?? unaskedMs, SECOND);
    if (ms > longestMs || this.waitedMs + ms > totalMs) return false;
    await this.sleep(ms);
    this.waitedMs += ms;
    return true;
  }
}
