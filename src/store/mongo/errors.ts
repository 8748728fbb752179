import { MongoError } from 'mongodb';
import { SECOND, waitAtMost } from '../../duration.js';
import { DuplicateError, StoreUnavailableError } from '../store.js';

export const DUPLICATE_KEY = 11_000;
/** A request that meets a frozen server gets its 503 within ten seconds. */
const DEADLINE_MS = 9 * SECOND;

function translate(cause: unknown): never {
  if (!(cause instanceof MongoError)) throw cause;
  // The driver's own message for a duplicate quotes the value, which may be an email address.
  if (cause.code === DUPLICATE_KEY) throw new DuplicateError('A unique index refused the write.');
  throw new StoreUnavailableError(`MongoDB cannot be used: ${cause.message}`);
}

/** The driver has a limit for each step and each retry, and they add up. As after any time-out, a write may still land. */
async function inTime(work: Promise<unknown>, deadlineMs: number): Promise<unknown> {
  const done = await waitAtMost(
    deadlineMs,
    work.then((value) => ({ value }), translate),
  );
  if (done) return done.value;
  throw new StoreUnavailableError(`MongoDB gave no answer within ${deadlineMs / SECOND} s.`);
}

/** Wraps each method, so that no caller meets one of the driver's errors or waits long for one. */
export function withStoreErrors<Methods extends object>(methods: Methods, deadlineMs = DEADLINE_MS): Methods {
  const wrapped = Object.entries(methods).map(([name, method]) => [
    name,
    (...args: unknown[]): unknown => {
      const result = method(...args);
      return result instanceof Promise ? inTime(result, deadlineMs) : result;
    },
  ]);
  return Object.fromEntries(wrapped);
}
