// A Bloom filter of every run of one to four characters in some hosts. If it lacks a run of the text that
// is searched for, none of those hosts holds the text, and they need not be read.

const LONGEST_RUN = 4;
const NEWLINE = 10;

/** Calls `visit` with a hash of each run that stays within a line. */
function eachRun(lines: Uint8Array, visit: (hash: number) => void): void {
  for (let start = 0; start < lines.length; start++) {
    let run = 0;
    for (let at = start; at < start + LONGEST_RUN && (lines[at] ?? NEWLINE) !== NEWLINE; at++) {
      run = (run << 8) | (lines[at] as number);
      const mixed = Math.imul(run ^ (run >>> 15), 0x85eb_ca6b);
      visit(Math.imul(mixed ^ (mixed >>> 13), 0xc2b2_ae35));
    }
  }
}

/** Each half of a run's hash picks one of this many bits. */
export const FINGERPRINT_BYTES = 2 ** 16 / 8;

function bitsOf(hash: number): [number, number] {
  return [hash & 0xffff, hash >>> 16];
}

export function fingerprintOf(lines: Uint8Array, into: Uint8Array): void {
  const set = (bit: number): void => {
    into[bit >>> 3] = (into[bit >>> 3] as number) | (1 << (bit & 7));
  };
  eachRun(lines, (hash) => bitsOf(hash).forEach(set));
}

/** A test of whether the hosts behind a fingerprint may hold this text. */
export function mayHold(text: Uint8Array): (fingerprint: Uint8Array) => boolean {
  const bits: number[] = [];
  eachRun(text, (hash) => bits.push(...bitsOf(hash)));
  return (fingerprint) => bits.every((bit) => ((fingerprint[bit >>> 3] as number) >>> (bit & 7)) & 1);
}
