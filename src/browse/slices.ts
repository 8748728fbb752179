import { setImmediate as yieldToIo } from 'node:timers/promises';

const SLICE = 8 * 1024;

/** Hands out a long text in pieces, and lets other requests have their turn between two. */
export async function* slicesOf(text: string): AsyncGenerator<string> {
  for (let start = 0; start < text.length; ) {
    const last = start + SLICE - 1;
    const splitsPair = (text.codePointAt(last) ?? 0) > 0xffff || text.startsWith('\r\n', last);
    const end = start + SLICE + (splitsPair ? 1 : 0);
    yield text.slice(start, end);
    start = end;
    if (start < text.length) await yieldToIo();
  }
}
