import type { JsonFields } from '../hashes/json-fields.js';

export const MAX_PEPPER_BYTES = 1024;

export function isPepperLength(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= MAX_PEPPER_BYTES;
}

/** An answer's `pepperLength`. Typed languages send 0 or null for a field that is not set. */
export function pepperLengthIn(fields: JsonFields): number | 'unreadable' | undefined {
  const value = fields.value('pepperLength');
  if (!value || value === '0') return undefined;
  const length = fields.count('pepperLength');
  return isPepperLength(length) ? length : 'unreadable';
}
