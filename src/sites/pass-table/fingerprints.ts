const LONGEST_RUN = 4;
const NEWLINE = 10;
const BITS = 2 ** 16;
const SLOTS_IN_A_PAGE = 32;

/** Calls `visit` with the two bits that stand for each run within a line, from this length up to the longest. */
function eachBit(lines: Uint8Array, shortest: number, visit: (bit: number) => void): void {
  for (let start = 0; start < lines.length; start++) {
    let run = 0;
    for (let at = start; at < start + LONGEST_RUN && (lines[at] ?? NEWLINE) !== NEWLINE; at++) {
      run = (run << 8) | (lines[at] as number);
      if (at - start + 1 < shortest) continue;
      const mixed = Math.imul(run ^ (run >>> 15), 0x85eb_ca6b);
      const hash = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2_ae35);
      visit(hash >>> 16);
      visit((hash ^ (hash >>> 11)) & (BITS - 1));
    }
  }
}

/**
 * For each block of hosts, a Bloom filter of the short runs of characters in them. A block that lacks a run
 * of the text that is searched for need not be read. Thirty-two filters share a page, with one bit each in
 * every word, so one AND tests them all.
 */
export class Fingerprints {
  readonly #pages: Int32Array[] = [];
  readonly #free: number[] = [];
  #slots = 0;

  /** Returns the slot of the new filter. */
  add(lines: Uint8Array): number {
    const slot = this.#free.pop() ?? this.#slots++;
    const number = Math.floor(slot / SLOTS_IN_A_PAGE);
    const page = this.#pages[number] ?? new Int32Array(BITS);
    this.#pages[number] = page;
    const mask = 1 << (slot % SLOTS_IN_A_PAGE);
    for (let bit = 0; bit < BITS; bit++) page[bit] = (page[bit] as number) & ~mask;
    eachBit(lines, 1, (bit) => {
      page[bit] = (page[bit] as number) | mask;
    });
    return slot;
  }

  remove(slot: number): void {
    this.#free.push(slot);
  }

  /** A test of whether the hosts behind a slot may hold this text. */
  mayHold(text: Uint8Array): (slot: number) => boolean {
    const bits: number[] = [];
    eachBit(text, Math.min(text.length, LONGEST_RUN - 1), (bit) => bits.push(bit));
    const words = this.#pages.map((page) => {
      let word = ~0;
      for (let at = 0; word !== 0 && at < bits.length; at++) word &= page[bits[at] as number] as number;
      return word;
    });
    return (slot) =>
      ((words[Math.floor(slot / SLOTS_IN_A_PAGE)] as number) & (1 << (slot % SLOTS_IN_A_PAGE))) !== 0;
  }
}
