import type { KeyPath } from '../../config/yaml.js';
import { isObject, WrongKey } from './schema.js';

export type Values = Record<'username' | 'password' | 'current', string>;

const EXACT = /^\{(username|password|current)\}$/;
/** `${password}` is a shell's own variable. */
const ANYWHERE = /(?<!\$)\{(?:username|password|current)\}/;

/** A copy in which each value that is exactly a placeholder has been replaced. */
export function filledIn<Given>(given: Given, values: Values): Given {
  return JSON.parse(JSON.stringify(given), (_, value: unknown) => {
    const name = typeof value === 'string' ? EXACT.exec(value)?.[1] : undefined;
    return name ? values[name as keyof Values] : value;
  });
}

export function holdsPassword(given: unknown): boolean {
  return JSON.stringify(given ?? '').includes('"{password}"');
}

/** Addresses and command lines end up in logs and in the list of processes. */
export function refusePlaceholder(given: unknown, at: KeyPath, instead: string): void {
  if (typeof given === 'string' && ANYWHERE.test(given))
    throw new WrongKey(at, `has a placeholder, which is never put into an address or a command. ${instead}`);
}

/** Finds the placeholders that would be sent as they are written. */
export function refuseMisspelt(given: unknown, at: KeyPath): void {
  if (typeof given === 'string' && !EXACT.test(given) && (ANYWHERE.test(given) || /^\{\w+\}$/.test(given)))
    throw new WrongKey(at, 'is replaced only if its whole value is {username}, {password} or {current}');
  if (typeof given !== 'object' || given === null) return;
  for (const [key, value] of Object.entries(given)) {
    // YAML reads a bare {password} as a map with one empty key.
    if (isObject(given) && value === null && EXACT.test(`{${key}}`) && Object.keys(given).length === 1)
      throw new WrongKey(at, `needs quotes around its placeholder: '{${key}}'`);
    refuseMisspelt(value, [...at, Array.isArray(given) ? Number(key) : key]);
  }
}
