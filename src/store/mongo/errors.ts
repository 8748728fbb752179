import { MongoError } from 'mongodb';
import { DuplicateError, StoreUnavailableError } from '../store.js';

const DUPLICATE_KEY = 11_000;

function translate(cause: unknown): never {
  if (!(cause instanceof MongoError)) throw cause;
  // The driver's own message for a duplicate quotes the value, which may be an email address.
  if (cause.code === DUPLICATE_KEY) throw new DuplicateError('A unique index refused the write.');
  throw new StoreUnavailableError(`MongoDB cannot be used: ${cause.message}`);
}

/** Wraps each method, so that no caller meets one of the driver's errors. */
export function withStoreErrors<Methods extends object>(methods: Methods): Methods {
  const wrapped = Object.entries(methods).map(([name, method]) => [
    name,
    (...args: unknown[]): unknown => {
      const result = method(...args);
      return result instanceof Promise ? result.catch(translate) : result;
    },
  ]);
  return Object.fromEntries(wrapped);
}
