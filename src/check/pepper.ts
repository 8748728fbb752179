import type { JsonFields } from '../hashes/json-fields.js';

export const MAX_PEPPER_BYTES = 1024;

/** What is tried beside the password. Only a walk, which runs on the owner's machine, has a real one. */
export type Pepper =
  | { kind: 'stand-in' | 'real'; bytes: Buffer }
  /** The answer has a `pepperLength` that is no length. */
  | { kind: 'unreadable'; bytes?: undefined };

export function isPepperLength(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= MAX_PEPPER_BYTES;
}

export function standInOf(length: number): Pepper {
  return { kind: 'stand-in', bytes: Buffer.alloc(length, 'x') };
}

/** By an answer's `pepperLength`. Typed languages send 0 or null for a field that is not set. */
export function pepperIn(fields: JsonFields): Pepper | undefined {
  const value = fields.value('pepperLength');
  if (!value || value === '0') return undefined;
  const length = fields.count('pepperLength');
  return isPepperLength(length) ? standInOf(length) : { kind: 'unreadable' };
}
