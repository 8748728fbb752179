import { peek } from './peek.js';

const HEAD_LENGTH = 4096;
const MAX_PASTE_LENGTH = 4 * 1024 * 1024;

/** A few lines may introduce it. They stay in the text, as does whatever follows the block. */
const OPENING = /^((?:[^\r\n]*(?:\r\n|\r(?!\n)|\n)){0,10}?) {0,3}(`{3,20}|~{3,20}) ?[\w-]{0,20} *(?=[\r\n])/;

/** Blanks the two lines of a Markdown fence. One that is never closed may be a password, and stays. */
export async function* unfenced(text: AsyncIterable<string>): AsyncGenerator<string> {
  const start = await peek(text, HEAD_LENGTH);
  const [opening, above = '', fence] = OPENING.exec(start.head.join('').slice(0, HEAD_LENGTH)) ?? [];
  if (opening === undefined) return yield* start.all;

  const { head, rest } = await peek(start.all, MAX_PASTE_LENGTH);
  const pasted = head.join('');
  const below = pasted.slice(opening.length);
  const closing = new RegExp(`(?<=[\\r\\n]) {0,3}${fence} *(?:(?:\\r?\\n)?$|(?=[\\r\\n]))`);
  yield closing.test(below) ? above + below.replace(closing, '') : pasted;
  yield* rest;
}
