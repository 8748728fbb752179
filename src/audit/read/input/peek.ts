export interface Peeked<T> {
  head: T[];
  /** What follows the head. Read either this or `all`. */
  rest: AsyncIterable<T>;
  /** Everything, the head included. */
  all: AsyncIterable<T>;
}

/** Looks at the start of a stream, until its chunks' sizes add up to `size`, without using it up. */
export async function peek<T extends { length: number }>(
  stream: AsyncIterable<T>,
  size: number,
  sizeOf: (chunk: T) => number = (chunk) => chunk.length,
): Promise<Peeked<T>> {
  const iterator = stream[Symbol.asyncIterator]();
  const head: T[] = [];
  for (let seen = 0; seen < size; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    seen += sizeOf(next.value);
  }
  const rest = { [Symbol.asyncIterator]: () => iterator };
  async function* all(): AsyncGenerator<T> {
    yield* head;
    yield* rest;
  }
  return { head, rest, all: all() };
}
