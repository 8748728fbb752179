import type { Range } from './store.js';

export interface Page<T> {
  items: T[];
  /** The cursor of the following page, or null on the last. */
  next: string | null;
}

/** Reads one record more than asked for, to learn whether another page follows. */
export async function readPage<T>(
  range: Range,
  read: (range: Range) => Promise<T[]>,
  cursorOf: (item: T) => string,
): Promise<Page<T>> {
  const found = await read({ ...range, limit: range.limit + 1 });
  const items = found.slice(0, range.limit);
  const last = items.at(-1);
  return { items, next: last && found.length > items.length ? cursorOf(last) : null };
}
