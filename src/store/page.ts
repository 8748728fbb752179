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

export function idOf({ id }: { id: string }): string {
  return id;
}

/** Every record of a listing that is ordered by id, read a hundred at a time. */
export async function* readEach<T extends { id: string }>(
  read: (range: Range) => Promise<T[]>,
): AsyncIterable<T> {
  for (let after: string | null = ''; after !== null; ) {
    const page: Page<T> = await readPage({ after, limit: 100 }, read, idOf);
    yield* page.items;
    after = page.next;
  }
}
