// Finds many byte strings at once in a stream of any length. It looks up every fourth position in a small
// table, so that its speed hardly depends on how many there are.

import { endianness } from 'node:os';

const WORD = 4;
const READ_WORD = `readInt32${endianness()}` as const;
/** Wherever a needle lies, a sampled word falls within any seven of its bytes. */
const SHORTEST_NEEDLE = 2 * WORD - 1;
const FILTER_BITS = 18;
const [LF, CR, EQUALS] = [0x0a, 0x0d, 0x3d];

interface Anchor<Tag> {
  needle: Buffer;
  offset: number;
  tag: Tag;
}

function slotOf(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> (32 - FILTER_BITS);
}

function wordsOf(bytes: Buffer): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / WORD));
}

/** Mail wraps base64 at any point, and quoted-printable puts `=` before the break. */
function isWrap(bytes: Buffer, at: number): boolean {
  const byte = bytes[bytes[at] === EQUALS ? at + 1 : at];
  return byte === LF || byte === CR;
}

/** Compares from a point outwards, in one direction, passing over one wrap at most. */
function agrees(bytes: Buffer, from: number, needle: Buffer, offset: number, step: 1 | -1): boolean {
  let spare = '=\r\n'.length;
  for (let at = from, index = offset; index >= 0 && index < needle.length; at += step) {
    if (bytes[at] === needle[index]) index += step;
    else if (spare-- === 0 || !isWrap(bytes, at)) return false;
  }
  return true;
}

export class Scanner<Tag> {
  readonly #filter = new Uint8Array(2 ** FILTER_BITS);
  readonly #anchors = new Map<number, Anchor<Tag>[]>();
  #longest = 0;

  add(needle: Buffer, tag: Tag): void {
    if (needle.length < SHORTEST_NEEDLE) return;
    this.#longest = Math.max(this.#longest, needle.length);
    // Both ends are indexed, since a wrap may spoil one.
    const last = needle.length - WORD;
    for (const offset of new Set([0, 1, 2, 3].flatMap((inward) => [inward, last - inward]))) {
      const word = needle[READ_WORD](offset);
      this.#filter[slotOf(word)] = 1;
      this.#anchors.set(word, [...(this.#anchors.get(word) ?? []), { needle, offset, tag }]);
    }
  }

  /** The tags of the needles that occur, within a chunk or across several. */
  async scan(chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>): Promise<Set<Tag>> {
    const found = new Set<Tag>();
    let space = Buffer.allocUnsafeSlow(0);
    let kept = 0;
    for await (const given of chunks) {
      const chunk = typeof given === 'string' ? Buffer.from(given) : given;
      const length = kept + chunk.length;
      if (length > space.length) {
        const larger = Buffer.allocUnsafeSlow(2 * length);
        space.copy(larger, 0, 0, kept);
        space = larger;
      }
      space.set(chunk, kept);
      this.#look(space.subarray(0, length), found);
      // A match that the chunk's end cut short is seen whole with the next.
      kept = Math.min(length, this.#longest + 2 * WORD);
      space.copyWithin(0, length - kept, length);
    }
    return found;
  }

  #look(bytes: Buffer, found: Set<Tag>): void {
    const words = wordsOf(bytes);
    const filter = this.#filter;
    for (let index = 0; index < words.length; index++) {
      const word = words[index] as number;
      if (filter[slotOf(word)] === 0) continue;
      const at = index * WORD;
      for (const { needle, offset, tag } of this.#anchors.get(word) ?? []) {
        if (agrees(bytes, at, needle, offset, 1) && agrees(bytes, at, needle, offset, -1)) found.add(tag);
      }
    }
  }
}
